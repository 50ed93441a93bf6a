/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/memory.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 }; /* a cache line, and the widest SIMD register */

void *ofl_allocate(size_t count, size_t size)
{
    if (size != 0 && count > (SIZE_MAX / 2) / size) {
        return NULL;
    }
    const size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    void *memory = aligned_alloc(ALIGNMENT, bytes ? bytes : ALIGNMENT);
    return memory ? memset(memory, 0, bytes) : NULL;
}

void ofl_free(void *memory)
{
    free(memory);
}

ofl_status ofl_buffer_reserve(ofl_buffer *buffer, size_t count, size_t size)
{
    if (buffer->data && count <= buffer->bytes / size) {
        return OFL_OK;
    }
    ofl_buffer_release(buffer);
    buffer->data = ofl_allocate(count, size);
    if (!buffer->data) {
        return OFL_FAIL_MEMORY();
    }
    buffer->bytes = count * size;
    return OFL_OK;
}

void ofl_buffer_release(ofl_buffer *buffer)
{
    ofl_free(buffer->data);
    *buffer = (ofl_buffer){0};
}
