/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "modem/tone_retry.h"

#include "base/error.h"

ofl_status ofl_parse_without_tone(ofl_parser *parser, const ofl_parser *first_try,
                                  const ofl_span *span, ofl_tone_canceller *canceller,
                                  ofl_stream_buffer *cleaned)
{
    const ofl_sync *sync = &first_try->grids->sync;
    const int64_t first = sync->start - (int64_t)sync->window_advance;
    const size_t count = (size_t)(first_try->reading->needs - first);
    const ofl_complex *samples[OFL_MAX_ANTENNAS];
    double frequencies[OFL_MAX_ANTENNAS] = {0};
    bool has_tone[OFL_MAX_ANTENNAS] = {false};
    bool any_has = false;
    for (size_t antenna = 0; antenna < cleaned->antennas; antenna++) {
        samples[antenna] = ofl_span_at(span, antenna, first);
        has_tone[antenna] =
            ofl_find_tone(canceller, samples[antenna], count, &frequencies[antenna]);
        any_has |= has_tone[antenna];
    }
    if (!any_has) {
        return OFL_OK;
    }
    ofl_stream_restart(cleaned, first);
    OFL_TRY(ofl_stream_append(cleaned, samples, 0, count, first));
    OFL_TRY(ofl_stream_append(cleaned, NULL, 0, parser->format->geometry.symbol, first));
    for (size_t antenna = 0; antenna < cleaned->antennas; antenna++) {
        if (has_tone[antenna]) {
            ofl_cancel_tone(canceller, cleaned->buffers[antenna].data, count, frequencies[antenna]);
        }
    }
    ofl_sync without_dc = *sync;
    for (size_t antenna = 0; antenna < cleaned->antennas; antenna++) {
        without_dc.dc[antenna] = has_tone[antenna] ? 0 : sync->dc[antenna];
    }
    ofl_parser_start(parser, &without_dc);
    while (ofl_parser_is_waiting(parser) && parser->reading->needs <= cleaned->span.end) {
        OFL_TRY(ofl_parser_step(parser, &cleaned->span));
    }
    return OFL_OK;
}
