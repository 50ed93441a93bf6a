/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Min-sum decoding: a parity check tells each of its bits what the other bits imply. That is their
 * sum, and is about as sure as the least sure of them. "Layered" means that each check already
 * hears what those before it have said. */
#include "coding/textbook.h"

#include <math.h>

/* `messages` are what the check told its bits the last time. */
static void update_check(const size_t *bits, size_t degree, float offset, float *messages,
                         float *posteriors)
{
    float incoming[OFL_LDPC_COLUMNS];
    for (size_t i = 0; i < degree; i++) {
        incoming[i] = posteriors[bits[i]] - messages[i];
    }
    for (size_t i = 0; i < degree; i++) {
        float least = INFINITY;
        bool sum = false;
        for (size_t other = 0; other < degree; other++) {
            if (other != i) {
                least = fminf(least, fabsf(incoming[other]));
                sum ^= incoming[other] > 0;
            }
        }
        messages[i] = (sum ? 1.0F : -1.0F) * fmaxf(least - offset, 0);
        posteriors[bits[i]] = incoming[i] + messages[i];
    }
}

/* Returns how many there are. */
static size_t bits_of_check(const ofl_ldpc_prototype *matrix, size_t check, size_t *bits)
{
    const size_t lift = matrix->lift;
    size_t degree = 0;
    for (size_t column = 0; column < OFL_LDPC_COLUMNS; column++) {
        const int shift = matrix->shifts[check / lift][column];
        if (shift != OFL_LDPC_NO_EDGE) {
            bits[degree++] = column * lift + (check + (size_t)shift) % lift;
        }
    }
    return degree;
}

void ofl_ldpc_textbook(const ofl_ldpc_prototype *matrix, float offset, size_t iterations,
                       float *llrs)
{
    float messages[OFL_LDPC_MAX_EDGES * OFL_LDPC_MAX_LIFT] = {0};
    for (size_t iteration = 0; iteration < iterations; iteration++) {
        for (size_t check = 0, edge = 0; check < matrix->layers * matrix->lift; check++) {
            size_t bits[OFL_LDPC_COLUMNS];
            const size_t degree = bits_of_check(matrix, check, bits);
            update_check(bits, degree, offset, messages + edge, llrs);
            edge += degree;
        }
    }
}
