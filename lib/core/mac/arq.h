/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the two ends of the ARQ say to each other. Numbers go most significant byte first.
 *
 *     data:   kind 1 | session 4 | sequence 2 | round 2 | packet
 *     reply:  kind 1 | session 4 | next wanted 2 | round 2 | [SNR, 1 a group] | arrived 0 to 8
 *
 * A round is one burst. A data frame without a packet is a poll: it only asks for a reply, and its
 * sequence is the oldest that the sender still holds. A reply's kind tells whether it has the SNR,
 * or in its place the length, 2, and the bytes of a MIMO report. Bit i of `arrived` is packet next
 * wanted + i, and its leading bytes are left out while they are 0. */
#ifndef OFL_MAC_ARQ_H
#define OFL_MAC_ARQ_H

#include "base/maths.h"
#include "base/memory.h"
#include "mimo/steering.h"

#include <ofdmlab/internal/modem_link.h>

/* The high four bits are the version. */
typedef enum {
    OFL_ARQ_DATA = 0x10,
    OFL_ARQ_LAST_DATA = 0x11,
    OFL_ARQ_REPLY = 0x12,
    OFL_ARQ_REPLY_WITH_SNR = 0x13,
    OFL_ARQ_REPLY_WITH_MIMO = 0x14
} ofl_arq_kind;

enum { OFL_ARQ_ARRIVED_BYTES = 8 };

typedef struct {
    ofl_arq_kind kind;
    uint32_t session;
    uint16_t sequence, round;
} ofl_arq_header;

/* One packet of the window. */
typedef struct {
    ofl_buffer bytes;
    size_t length; /* 0 if it is empty */
} ofl_arq_slot;

static inline void ofl_arq_put(uint8_t *bytes, uint64_t value, size_t count)
{
    for (; count-- > 0; value >>= 8) {
        bytes[count] = (uint8_t)value;
    }
}

static inline uint64_t ofl_arq_get(const uint8_t *bytes, size_t count)
{
    uint64_t value = 0;
    for (size_t i = 0; i < count; i++) {
        value = (value << 8) | bytes[i];
    }
    return value;
}

static inline void ofl_arq_put_header(uint8_t *bytes, ofl_arq_header header)
{
    bytes[0] = (uint8_t)header.kind;
    ofl_arq_put(bytes + 1, header.session, 4);
    ofl_arq_put(bytes + 5, header.sequence, 2);
    ofl_arq_put(bytes + 7, header.round, 2);
}

static inline ofl_arq_header ofl_arq_get_header(const uint8_t *bytes)
{
    return (ofl_arq_header){(ofl_arq_kind)bytes[0], (uint32_t)ofl_arq_get(bytes + 1, 4),
                            (uint16_t)ofl_arq_get(bytes + 5, 2),
                            (uint16_t)ofl_arq_get(bytes + 7, 2)};
}

static inline bool ofl_arq_is_data(uint8_t kind)
{
    return kind == OFL_ARQ_DATA || kind == OFL_ARQ_LAST_DATA;
}

#endif
