/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a family of codes provides. A new code is one row in code.c. */
#ifndef OFL_CODING_CODE_H
#define OFL_CODING_CODE_H

#include "base/simd.h"

#include <ofdmlab/coding.h>

/* For iterative decoders. */
typedef struct {
    size_t iterations; /* at most; 0 is the decoder's own number */
    bool stop_early;
} ofl_effort;

/* Frames of one size. Their codewords lie end to end, and so do their information bits. */
typedef struct {
    const float *soft_bits;
    size_t count, info_bits;
    uint8_t *bits;
} ofl_coded_frames;

/* Each codec keeps one workspace per code, made on first use. */
typedef struct {
    size_t (*length)(const void *parameters, size_t info_bits);
    ofl_status (*create)(const void *parameters, ofl_simd level, void **workspace);
    void (*destroy)(void *workspace);
    ofl_status (*encode)(void *workspace, const uint8_t *bits, size_t info_bits, uint8_t *codeword);
    ofl_status (*decode)(void *workspace, ofl_effort effort, ofl_coded_frames frames);
    /* For each bit of the unpunctured codeword, whether it is sent. NULL if no code punctures. */
    void (*mark_sent)(const void *parameters, size_t info_bits, bool *sent);
    /* Decodes bit by bit, and also writes each coded bit's posterior. NULL if it cannot. */
    ofl_status (*decode_softly)(void *workspace, const float *soft_bits, size_t info_bits,
                                uint8_t *bits, float *posteriors);
    bool batches; /* so that several frames at once may be quicker than each alone */
} ofl_code_family;

struct ofl_code {
    const char *name;
    double rate;
    const ofl_code_family *family;
    const void *parameters; /* of the family's own type */
    const char *lower;      /* the same code with less puncturing, or NULL */
};

enum { OFL_MAX_CODES = 64 };

extern const ofl_code_family ofl_uncoded_family;
extern const ofl_code_family ofl_convolutional_family;
extern const ofl_code_family ofl_turbo_family;
extern const ofl_code_family ofl_ldpc_family;

/* The code's row in the table, below OFL_MAX_CODES. */
size_t ofl_code_index(const ofl_code *code);

/* The code that `lower` names, or NULL. */
const ofl_code *ofl_code_lower(const ofl_code *code);

/* Whether the codec's decoder gives posteriors for this code. */
bool ofl_codec_is_soft(const ofl_codec *codec, const ofl_code *code);

ofl_status ofl_codec_workspace(ofl_codec *codec, const ofl_code *code, size_t info_bits,
                               void **workspace);
ofl_effort ofl_codec_effort(const ofl_codec *codec);

/* Gives each frame the bits that ofl_codec_decode() would with the decoder "viterbi". */
ofl_status ofl_codec_decode_frames(ofl_codec *codec, const ofl_code *code, ofl_coded_frames frames);

ofl_status ofl_check_info_bits(size_t info_bits);

/* How many of the first `steps` a repeating pattern of '0' and '1' sends. */
size_t ofl_count_sent(const char *pattern, size_t steps);

/* One block's part of a frame's bits. The first blocks take what is left over. */
static inline size_t ofl_even_share(size_t bits, size_t blocks, size_t block)
{
    return bits / blocks + (block < bits % blocks);
}

#endif
