/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of codes, and the codec that serves them. */
#include "coding/code.h"

#include "base/error.h"
#include "base/memory.h"
#include "coding/convolutional.h"
#include "coding/ldpc.h"
#include "coding/turbo.h"

#include <string.h>

/* clang-format off */
#define CONVOLUTIONAL(...) &ofl_convolutional_family, &(const ofl_convolutional){__VA_ARGS__}
#define TURBO(...) &ofl_turbo_family, &(const ofl_turbo){__VA_ARGS__}
#define LTE(...) TURBO(OFL_RECURSIVE_8_STATES, ofl_permute_qpp, 6144, false, {__VA_ARGS__})
#define RCPT(...) TURBO(OFL_RECURSIVE_16_STATES, ofl_permute_s_random, 1024, true, {__VA_ARGS__})
#define LDPC(layers) &ofl_ldpc_family, &(const ofl_ldpc){layers}
/* clang-format on */

/* Append only: frames name a code by its row. */
static const ofl_code codes[] = {
    {"none", 1.0, &ofl_uncoded_family, NULL, NULL},

    /* Punctured as in IEEE 802.11. */
    {"conv-1/2", 1.0 / 2, CONVOLUTIONAL(7, 2, {0133, 0171}, {"1", "1"}), NULL},
    {"conv-2/3", 2.0 / 3, CONVOLUTIONAL(7, 2, {0133, 0171}, {"11", "10"}), "conv-1/2"},
    {"conv-3/4", 3.0 / 4, CONVOLUTIONAL(7, 2, {0133, 0171}, {"110", "101"}), "conv-1/2"},
    {"conv-5/6", 5.0 / 6, CONVOLUTIONAL(7, 2, {0133, 0171}, {"11010", "10101"}), "conv-1/2"},
    {"conv-1/3", 1.0 / 3, CONVOLUTIONAL(7, 3, {0133, 0165, 0171}, {"1", "1", "1"}), NULL},
    {"conv-k9", 1.0 / 2, CONVOLUTIONAL(9, 2, {0561, 0753}, {"1", "1"}), NULL},

    /* The higher rates thin out the parity evenly. That is not LTE's rate matching. */
    {"turbo-lte", 1.0 / 3, LTE("1", "1", "1"), NULL},
    {"turbo-1/2", 1.0 / 2, LTE("11", "10", "01"), "turbo-lte"},
    {"turbo-2/3", 2.0 / 3, LTE("1111", "1000", "0100"), "turbo-1/2"},
    {"turbo-3/4", 3.0 / 4, LTE("111111", "100000", "010000"), "turbo-1/2"},
    {"turbo-5/6", 5.0 / 6, LTE("1111111111", "1000000000", "0100000000"), "turbo-1/2"},

    {"ldpc-1/2", 1.0 / 2, LDPC(12), NULL},
    {"ldpc-2/3", 2.0 / 3, LDPC(8), NULL},
    {"ldpc-3/4", 3.0 / 4, LDPC(6), NULL},
    {"ldpc-5/6", 5.0 / 6, LDPC(4), NULL},

    /* Zheng, "Analysis of Coded OFDM System over Frequency-Selective Fading Channels": the code of
     * section IV.C, and the rate-compatible punctured family of Table I. */
    {"turbo-4state", 1.0 / 2,
     TURBO(OFL_RECURSIVE_4_STATES, ofl_permute_s_random, 1024, false, {"11", "10", "01"}), NULL},
    {"rcpt-4/5", 4.0 / 5, RCPT("1110", "0001", "0001"), "rcpt-2/3"},
    {"rcpt-2/3", 2.0 / 3, RCPT("1111", "0001", "0001"), "rcpt-4/7"},
    {"rcpt-4/7", 4.0 / 7, RCPT("1111", "0101", "0001"), "rcpt-1/2"},
    {"rcpt-1/2", 1.0 / 2, RCPT("1111", "0101", "0101"), "rcpt-4/9"},
    {"rcpt-4/9", 4.0 / 9, RCPT("1111", "1101", "0101"), "rcpt-2/5"},
    {"rcpt-2/5", 2.0 / 5, RCPT("1111", "1101", "1101"), "rcpt-4/11"},
    {"rcpt-4/11", 4.0 / 11, RCPT("1111", "1111", "1101"), "rcpt-1/3"},
    {"rcpt-1/3", 1.0 / 3, RCPT("1111", "1111", "1111"), NULL},

    /* Petermann's codes of constraint length 3. */
    {"conv-k3-1/4", 1.0 / 4, CONVOLUTIONAL(3, 4, {05, 07, 07, 07}, {"1", "1", "1", "1"}), NULL},
    {"conv-k3-1/3", 1.0 / 3, CONVOLUTIONAL(3, 3, {05, 07, 07}, {"1", "1", "1"}), NULL},
    {"conv-k3-1/2", 1.0 / 2, CONVOLUTIONAL(3, 2, {05, 07}, {"1", "1"}), NULL},
    {"conv-k3-2/3", 2.0 / 3, CONVOLUTIONAL(3, 2, {05, 07}, {"10", "11"}), "conv-k3-1/2"},
    {"conv-k3-3/4", 3.0 / 4, CONVOLUTIONAL(3, 2, {05, 07}, {"101", "110"}), "conv-k3-1/2"},

    /* Punctured as in multiband OFDM. */
    {"mb-ofdm-5/8", 5.0 / 8, CONVOLUTIONAL(7, 3, {0133, 0165, 0171}, {"10101", "10101", "01010"}),
     "conv-1/3"},
    {"mb-ofdm-3/4", 3.0 / 4, CONVOLUTIONAL(7, 3, {0133, 0165, 0171}, {"100", "100", "011"}),
     "conv-1/3"},
};

_Static_assert(OFL_COUNT(codes) <= OFL_MAX_CODES, "raise OFL_MAX_CODES");

const char *ofl_code_name_at(size_t index)
{
    return index < OFL_COUNT(codes) ? codes[index].name : NULL;
}

ofl_status ofl_code_find(const char *name, const ofl_code **code)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("code", name, ofl_code_name_at, &index));
    *code = &codes[index];
    return OFL_OK;
}

size_t ofl_code_index(const ofl_code *code)
{
    return (size_t)(code - codes);
}

const ofl_code *ofl_code_lower(const ofl_code *code)
{
    const ofl_code *lower = NULL;
    return code->lower && ofl_code_find(code->lower, &lower) == OFL_OK ? lower : NULL;
}

ofl_status ofl_check_info_bits(size_t info_bits)
{
    return ofl_check_range("the number of information bits", (double)info_bits, 1,
                           OFL_MAX_FRAME_BITS);
}

size_t ofl_count_sent(const char *pattern, size_t steps)
{
    const size_t period = strlen(pattern);
    size_t count = 0;
    for (size_t phase = 0; phase < period; phase++) {
        count += pattern[phase] == '1' ? (steps + period - 1 - phase) / period : 0;
    }
    return count;
}

const char *ofl_code_name(const ofl_code *code)
{
    return code->name;
}

double ofl_code_rate(const ofl_code *code)
{
    return code->rate;
}

size_t ofl_code_length(const ofl_code *code, size_t info_bits)
{
    return code->family->length(code->parameters, info_bits);
}

struct ofl_codec {
    ofl_simd level;
    ofl_effort effort;
    bool uses_bcjr;
    ofl_buffer posteriors;
    bool has_posteriors;
    void *workspaces[OFL_COUNT(codes)];
};

ofl_status ofl_codec_create(ofl_codec **codec)
{
    ofl_simd level = OFL_SIMD_GENERIC;
    OFL_TRY(ofl_simd_choose(&level));
    *codec = ofl_allocate(1, sizeof **codec);
    if (!*codec) {
        return OFL_FAIL_MEMORY();
    }
    (*codec)->level = level;
    (*codec)->effort.stop_early = true;
    return OFL_OK;
}

void ofl_codec_destroy(ofl_codec *codec)
{
    for (size_t i = 0; codec && i < OFL_COUNT(codes); i++) {
        if (codec->workspaces[i]) {
            codes[i].family->destroy(codec->workspaces[i]);
        }
    }
    if (codec) {
        ofl_buffer_release(&codec->posteriors);
    }
    ofl_free(codec);
}

ofl_status ofl_codec_set_iterations(ofl_codec *codec, size_t iterations, bool stop_early)
{
    OFL_TRY(ofl_check_range("iterations", (double)iterations, 0, 1000));
    codec->effort = (ofl_effort){iterations, stop_early};
    return OFL_OK;
}

const char *ofl_decoder_name_at(size_t index)
{
    static const char *const names[] = {"viterbi", "bcjr"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

ofl_status ofl_codec_set_decoder(ofl_codec *codec, const char *decoder)
{
    size_t index = 0;
    OFL_TRY(ofl_find_choice("decoder", decoder, ofl_decoder_name_at, &index));
    codec->uses_bcjr = index == 1;
    return OFL_OK;
}

bool ofl_codec_is_soft(const ofl_codec *codec, const ofl_code *code)
{
    return codec->uses_bcjr && code->family->decode_softly;
}

const float *ofl_codec_posteriors(const ofl_codec *codec)
{
    return codec->has_posteriors ? codec->posteriors.data : NULL;
}

ofl_effort ofl_codec_effort(const ofl_codec *codec)
{
    return codec->effort;
}

ofl_status ofl_codec_workspace(ofl_codec *codec, const ofl_code *code, size_t info_bits,
                               void **workspace)
{
    OFL_TRY(ofl_check_info_bits(info_bits));
    void **slot = &codec->workspaces[ofl_code_index(code)];
    if (!*slot && code->family->create) {
        OFL_TRY(code->family->create(code->parameters, codec->level, slot));
    }
    *workspace = *slot;
    return OFL_OK;
}

ofl_status ofl_codec_encode(ofl_codec *codec, const ofl_code *code, const uint8_t *bits,
                            size_t info_bits, uint8_t *codeword)
{
    void *workspace = NULL;
    OFL_TRY(ofl_codec_workspace(codec, code, info_bits, &workspace));
    return code->family->encode(workspace, bits, info_bits, codeword);
}

ofl_status ofl_codec_decode_frames(ofl_codec *codec, const ofl_code *code, ofl_coded_frames frames)
{
    void *workspace = NULL;
    OFL_TRY(ofl_codec_workspace(codec, code, frames.info_bits, &workspace));
    codec->has_posteriors = false;
    return code->family->decode(workspace, codec->effort, frames);
}

ofl_status ofl_codec_decode(ofl_codec *codec, const ofl_code *code, const float *soft_bits,
                            size_t info_bits, uint8_t *bits)
{
    if (!ofl_codec_is_soft(codec, code)) {
        return ofl_codec_decode_frames(codec, code,
                                       (ofl_coded_frames){soft_bits, 1, info_bits, bits});
    }
    void *workspace = NULL;
    OFL_TRY(ofl_codec_workspace(codec, code, info_bits, &workspace));
    codec->has_posteriors = false;
    OFL_TRY(
        ofl_buffer_reserve(&codec->posteriors, ofl_code_length(code, info_bits), sizeof(float)));
    OFL_TRY(
        code->family->decode_softly(workspace, soft_bits, info_bits, bits, codec->posteriors.data));
    codec->has_posteriors = true;
    return OFL_OK;
}
