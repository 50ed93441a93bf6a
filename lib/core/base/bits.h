/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Between eight bits in one byte and eight bits that have a byte each, by one multiplication. */
#ifndef OFL_BASE_BITS_H
#define OFL_BASE_BITS_H

#include <stdint.h>
#include <string.h>

#define OFL_LOWEST_BITS UINT64_C(0x0101010101010101)

/* The first byte is the least significant, on any processor. */
static inline uint64_t ofl_load_word(const uint8_t *bytes)
{
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

static inline void ofl_store_word(uint64_t word, uint8_t *bytes)
{
    word = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
    memcpy(bytes, &word, sizeof word);
}

/* The first bit becomes the most significant. The factor shifts each bit to its place in the top
 * byte, and no two of the products meet. */
static inline unsigned ofl_pack_eight(const uint8_t *bits)
{
    return (unsigned)(((ofl_load_word(bits) & OFL_LOWEST_BITS) * 0x8040201008040201U) >> 56);
}

/* The first bit becomes the least significant. */
static inline unsigned ofl_pack_eight_rising(const uint8_t *bits)
{
    return (unsigned)(((ofl_load_word(bits) & OFL_LOWEST_BITS) * 0x0102040810204080U) >> 56);
}

/* The inverse. The same factor as for packing spreads the bits, the most significant first. */
static inline void ofl_unpack_eight_rising(uint8_t byte, uint8_t *bits)
{
    ofl_store_word(__builtin_bswap64(((byte * 0x8040201008040201U) >> 7) & OFL_LOWEST_BITS), bits);
}

/* Completes the table of a linear map on bits, given its entries at 0 and the powers of two. */
static inline void ofl_fill_by_linearity(uint64_t *table, size_t count)
{
    for (size_t index = 1; index < count; index++) {
        const size_t rest = index & (index - 1);
        table[index] = table[rest] ^ table[index - rest];
    }
}

#endif
