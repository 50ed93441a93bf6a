/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/order.h"

#include <stdlib.h>

static int by_value_then_index(const void *first, const void *second)
{
    const ofl_ranked *a = first;
    const ofl_ranked *b = second;
    if (a->value != b->value) {
        return a->value < b->value ? -1 : 1;
    }
    return a->index < b->index ? -1 : 1;
}

void ofl_rank(ofl_ranked *items, size_t count)
{
    enum { FEW = 128 }; /* up to so many, insertion is quicker than qsort() and its calls */
    if (count > FEW) {
        qsort(items, count, sizeof *items, by_value_then_index);
        return;
    }
    for (size_t sorted = 1; sorted < count; sorted++) {
        const ofl_ranked next = items[sorted];
        size_t place = sorted;
        for (; place > 0 && by_value_then_index(&next, &items[place - 1]) < 0; place--) {
            items[place] = items[place - 1];
        }
        items[place] = next;
    }
}

static void exchange(ofl_ranked *a, ofl_ranked *b)
{
    const ofl_ranked held = *a;
    *a = *b;
    *b = held;
}

/* Hoare's quickselect. */
void ofl_select(ofl_ranked *items, size_t count, size_t lowest)
{
    for (size_t first = 0, end = count; first < lowest && lowest < end;) {
        ofl_ranked *pivot = items + end - 1;
        exchange(items + (first + end) / 2, pivot);
        size_t below = first;
        for (size_t i = first; i < end - 1; i++) {
            const bool is_below = by_value_then_index(items + i, pivot) < 0;
            exchange(items + i, items + below);
            below += is_below;
        }
        exchange(items + below, pivot);
        if (below < lowest) {
            first = below + 1;
        } else {
            end = below;
        }
    }
}
