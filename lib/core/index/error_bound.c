/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "base/random.h"
#include "index/codebook.h"

#include <ofdmlab/analysis/codebook_analysis.h>

enum {
    CRAIG_NODES = 16,          /* of the midpoint rule, in Craig's form of the Q function */
    EFFICIENCY_DRAWS = 1 << 13 /* of fading and noise, for a mean to about 1% */
};

static const float rounding_energy = 1e-11F; /* two values this close are the same */

typedef struct {
    size_t count, group;
    ofl_complex values[];
} word_list;

static ofl_status list_words(const ofl_codebook *codebook, word_list **words)
{
    if (codebook->bits > OFL_MAX_ANALYSED_BITS) {
        return OFL_FAIL("the codebook has 2^%zu codewords, but the analysis takes at most 2^%d",
                        codebook->bits, OFL_MAX_ANALYSED_BITS);
    }
    const size_t count = (size_t)1 << codebook->bits;
    const size_t group = codebook->config.group;
    word_list *list = ofl_allocate(1, sizeof *list + count * group * sizeof list->values[0]);
    if (!list) {
        return OFL_FAIL_MEMORY();
    }
    list->count = count;
    list->group = group;
    for (size_t label = 0; label < count; label++) {
        ofl_codeword(codebook, label, list->values + label * group);
    }
    *words = list;
    return OFL_OK;
}

static ofl_complex difference(const word_list *words, size_t a, size_t b, size_t carrier)
{
    return words->values[a * words->group + carrier] - words->values[b * words->group + carrier];
}

ofl_status ofl_codebook_find_gains(const ofl_codebook *codebook, ofl_codebook_gains *gains)
{
    word_list *words = NULL;
    OFL_TRY(list_words(codebook, &words));
    size_t diversity = words->group;
    double least_product = INFINITY;
    for (size_t a = 0; a < words->count; a++) {
        for (size_t b = 0; b < a; b++) {
            size_t unlike = 0;
            double product = 1;
            for (size_t i = 0; i < words->group; i++) {
                const float energy = ofl_energy(difference(words, a, b, i));
                if (energy > rounding_energy) {
                    unlike++;
                    product *= energy;
                }
            }
            if (unlike < diversity || (unlike == diversity && product < least_product)) {
                diversity = unlike;
                least_product = product;
            }
        }
    }
    *gains = (ofl_codebook_gains){diversity, pow(least_product, 1 / (double)diversity)};
    ofl_free(words);
    return OFL_OK;
}

/* Eq. 3.19, by the midpoint rule. `scales` holds snr / (4 sin^2) at each node. */
static double pair_error(const word_list *words, size_t a, size_t b, const double *scales)
{
    double products[CRAIG_NODES];
    for (size_t node = 0; node < CRAIG_NODES; node++) {
        products[node] = 1;
    }
    for (size_t i = 0; i < words->group; i++) {
        const double energy = ofl_energy(difference(words, a, b, i));
        for (size_t node = 0; node < CRAIG_NODES; node++) {
            products[node] *= 1 + energy * scales[node];
        }
    }
    double sum = 0;
    for (size_t node = 0; node < CRAIG_NODES; node++) {
        sum += 1 / products[node];
    }
    return sum / (2 * CRAIG_NODES);
}

ofl_status ofl_codebook_union_bound(const ofl_codebook *codebook, double snr_db, double *ber)
{
    OFL_TRY(ofl_check_range("snr_db", snr_db, -100, 100));
    word_list *words = NULL;
    OFL_TRY(list_words(codebook, &words));
    double scales[CRAIG_NODES];
    for (size_t node = 0; node < CRAIG_NODES; node++) {
        const double sine = sin(OFL_PI / 2 * ((double)node + 0.5) / CRAIG_NODES);
        scales[node] = ofl_from_db(snr_db) / (4 * sine * sine);
    }
    double wrong_bits = 0;
    for (size_t a = 0; a < words->count; a++) {
        for (size_t b = 0; b < a; b++) {
            wrong_bits += 2 * __builtin_popcountll(a ^ b) * pair_error(words, a, b, scales);
        }
    }
    *ber = fmin(wrong_bits / (double)(words->count * codebook->bits), 0.5);
    ofl_free(words);
    return OFL_OK;
}

/* What one reception leaves unknown about the label, in bits: the entropy of its posterior. */
static double draw_equivocation(const word_list *words, size_t sent, float amplitude,
                                ofl_random *random)
{
    ofl_complex gains[OFL_MAX_GROUP];
    ofl_complex noise[OFL_MAX_GROUP];
    for (size_t i = 0; i < words->group; i++) {
        gains[i] = amplitude * ofl_random_gaussian(random);
        noise[i] = ofl_random_gaussian(random);
    }
    double total = 0;
    double weighted_cost = 0;
    for (size_t other = 0; other < words->count; other++) {
        double cost = 0;
        for (size_t i = 0; i < words->group; i++) {
            cost += ofl_energy(gains[i] * difference(words, sent, other, i) + noise[i]) -
                    ofl_energy(noise[i]);
        }
        const double likelihood = exp(-cost);
        total += likelihood;
        weighted_cost += likelihood * cost;
    }
    return (log(total) + weighted_cost / total) / log(2);
}

ofl_status ofl_codebook_efficiency(const ofl_codebook *codebook, double snr_db,
                                   ofl_efficiency *efficiency)
{
    OFL_TRY(ofl_check_range("snr_db", snr_db, -40, 100));
    word_list *words = NULL;
    OFL_TRY(list_words(codebook, &words));
    const double snr = ofl_from_db(snr_db);
    ofl_random random = ofl_random_open(0, 0, OFL_STREAM_PROBE);
    double unknown = 0;
    for (size_t draw = 0; draw < EFFICIENCY_DRAWS; draw++) {
        unknown += draw_equivocation(words, draw % words->count, (float)sqrt(snr), &random);
    }
    const double bits = (double)codebook->bits - unknown / EFFICIENCY_DRAWS;
    efficiency->spectral = bits / (double)words->group;
    efficiency->energy = efficiency->spectral / snr;
    ofl_free(words);
    return OFL_OK;
}
