/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads one frame, field by field, as its samples arrive. */
#ifndef OFL_MODEM_FRAME_PARSER_H
#define OFL_MODEM_FRAME_PARSER_H

#include "link/rx_chain.h"
#include "modem/format.h"
#include "modem/stream_quality.h"

#include <ofdmlab/modem.h>

typedef enum {
    OFL_PARSER_IDLE, /* also after a bad header */
    OFL_PARSER_TRAINING,
    OFL_PARSER_HEADER,
    OFL_PARSER_DESCRIPTION,
    OFL_PARSER_ANTENNAS, /* their training */
    OFL_PARSER_PAYLOAD,
    OFL_PARSER_DONE
} ofl_parser_stage;

typedef struct {
    ofl_parser_stage stage;
    ofl_rx_frame *grids;
    ofl_rx_frame *reading; /* the same, or the section of a payload from several antennas */
    ofl_header header;
    ofl_received_frame frame; /* once done */
    bool is_too_new;      /* once idle again: the header was intact, but held an unknown value */
    bool needs_only_bits; /* as in ofl_framing */

    /* Private */
    ofl_format *format;
    ofl_rx_chain *chain;
    ofl_plan *plan;
    ofl_buffer bytes;
    ofl_complex *channel;
    double *snr;
    ofl_spatial_header spatial;
    ofl_rx_frame *section; /* made when first needed */
    const char *section_estimator;
    ofl_stream_quality quality;
} ofl_parser;

/* Borrows `format` and `chain`. Several parsers may share them. Destroy it also after a failure. */
ofl_status ofl_parser_create(ofl_format *format, ofl_rx_chain *chain,
                             const ofl_frame_receiver_config *config, ofl_parser **parser);
void ofl_parser_destroy(ofl_parser *parser);

void ofl_parser_start(ofl_parser *parser, const ofl_sync *sync);

static inline bool ofl_parser_is_waiting(const ofl_parser *parser)
{
    return parser->stage != OFL_PARSER_IDLE && parser->stage != OFL_PARSER_DONE;
}

/* As ofl_rx_frame_step(). */
ofl_status ofl_parser_step(ofl_parser *parser, const ofl_span *span);

/* Fills in `frame`. It also ends one whose header is known and whose rest will not come. */
void ofl_parser_finish(ofl_parser *parser);

#endif
