/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The three codebook designs (Zhang, 3.4 and 3.5). */
#include "index/codebook.h"

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "dsp/coherence.h"

#include <string.h>

/* Each writes columns of unit length. */
typedef ofl_status design_function(ofl_codebook *codebook);

static ofl_status design_sim(ofl_codebook *self)
{
    for (size_t i = 0; i < self->config.group; i++) {
        self->columns[i * self->config.group + i] = 1;
    }
    return OFL_OK;
}

/* Row r holds the powers of a root of x^N = c (Zhang, eq. 3.35). That root solves no polynomial of
 * lower degree with QAM coefficients, so two codewords differ on every carrier. This holds for
 * c = j if N is a power of two; for other N, a transcendental c ensures it. */
static void fill_vandermonde_rows(ofl_codebook *self, const int *rows)
{
    const size_t group = self->config.group;
    const size_t dimension = self->config.dimension;
    const double angle_of_c = (dimension & (dimension - 1)) == 0 ? OFL_PI / 2 : 1;
    for (size_t i = 0; i < group; i++) {
        const double angle = (angle_of_c + 2 * OFL_PI * rows[i]) / (double)dimension;
        for (size_t position = 0; position < dimension; position++) {
            self->columns[position * group + i] =
                (ofl_complex)(cexp(I * angle * (double)(position + 1)) / sqrt((double)group));
        }
    }
}

static ofl_status design_lpim(ofl_codebook *self)
{
    int rows[OFL_MAX_GROUP];
    for (int i = 0; i < OFL_MAX_GROUP; i++) {
        rows[i] = i;
    }
    fill_vandermonde_rows(self, rows);
    return OFL_OK;
}

/* A bound on how often fading confuses two positions with points a quarter turn apart, or none. */
static double pairwise_error_bound(const ofl_codebook *self)
{
    const double snr = 40; /* 16 dB. The design follows from it, so it must stay. */
    const size_t group = self->config.group;
    double sum = 0;
    for (size_t position = 1; position < self->config.dimension; position++) {
        double complex point = 1;
        for (int turn = 0; turn < 4; turn++, point *= I) {
            double product = 1;
            for (size_t i = 0; i < group; i++) {
                const double complex gap =
                    point * self->columns[position * group + i] - self->columns[i];
                product *= 1 + snr / 4 * (double)group * creal(gap * conj(gap));
            }
            sum += 1 / product;
        }
    }
    return sum;
}

/* Moving all rows by one step keeps their coherence, but turns the codewords against each other. Of
 * nearly equal choices it keeps the first, so that rounding cannot decide. */
static ofl_status design_csim(ofl_codebook *self)
{
    int rows[OFL_MAX_GROUP] = {0};
    double coherence = 0;
    OFL_TRY(ofl_incoherent_rows(self->config.dimension, self->config.group, 0, rows, &coherence));
    int best[OFL_MAX_GROUP];
    memcpy(best, rows, sizeof rows);
    double to_beat = INFINITY;
    for (size_t shift = 0; shift < self->config.dimension; shift++) {
        fill_vandermonde_rows(self, rows);
        const double found = pairwise_error_bound(self);
        if (found < to_beat) {
            to_beat = 0.999 * found;
            memcpy(best, rows, sizeof rows);
        }
        for (size_t i = 0; i < self->config.group; i++) {
            rows[i] = (rows[i] + 1) % (int)self->config.dimension;
        }
    }
    fill_vandermonde_rows(self, best);
    return OFL_OK;
}

static const struct {
    const char *name;
    design_function *design;
    bool compresses;
} schemes[] = {
    {"sim", design_sim, false},
    {"lpim", design_lpim, false},
    {"csim", design_csim, true},
};

const char *ofl_codebook_name_at(size_t index)
{
    return index < OFL_COUNT(schemes) ? schemes[index].name : NULL;
}

ofl_codebook_config ofl_codebook_defaults(void)
{
    return (ofl_codebook_config){
        .scheme = "lpim", .group = 4, .active = 2, .order = 4, .interleaved = true};
}

static ofl_status check_shape(ofl_codebook_config *config, bool compresses)
{
    OFL_TRY(ofl_check_range("group", (double)config->group, 2, OFL_MAX_GROUP));
    OFL_TRY(ofl_check_range("active", (double)config->active, 1, OFL_MAX_ACTIVE));
    if (config->active + (compresses ? 1 : 0) > config->group) {
        return OFL_FAIL("active is %zu, but with scheme '%s' it must be %s group, which is %zu",
                        config->active, config->scheme, compresses ? "below" : "at most",
                        config->group);
    }
    if (config->dimension == 0) {
        config->dimension = (compresses ? 4 : 1) * config->group;
    }
    if (compresses) {
        return ofl_check_range("dimension", (double)config->dimension, (double)config->group + 1,
                               OFL_MAX_DIMENSION);
    }
    if (config->dimension != config->group) {
        return OFL_FAIL("dimension is %zu, but with scheme '%s' it must equal group, which is %zu",
                        config->dimension, config->scheme, config->group);
    }
    return OFL_OK;
}

static ofl_status count_bits(ofl_codebook *self)
{
    const ofl_codebook_config *config = &self->config;
    for (size_t bits = 1; bits <= OFL_MAX_BITS; bits++) {
        if (config->order == (size_t)1 << bits) {
            self->qam = ofl_qam_of(bits);
        }
    }
    if (!self->qam) {
        return OFL_FAIL("order is %zu, but must be a power of two from 2 to %d", config->order,
                        1 << OFL_MAX_BITS);
    }
    uint64_t sets = 1;
    for (size_t i = 0; i < config->active; i++) {
        sets = sets * (config->dimension - i) / (i + 1);
    }
    while (sets >> (self->pattern_bits + 1) != 0) {
        self->pattern_bits++;
    }
    if (self->pattern_bits > OFL_MAX_PATTERN_BITS) {
        return OFL_FAIL("active is %zu and dimension is %zu, which gives 2^%zu patterns, but the "
                        "limit is 2^%d",
                        config->active, config->dimension, self->pattern_bits,
                        OFL_MAX_PATTERN_BITS);
    }
    self->bits = self->pattern_bits + config->active * self->qam->bits;
    const size_t most = ofl_min_size(OFL_MAX_LABEL_BITS, OFL_MAX_BITS * config->group);
    if (self->bits > most) {
        return OFL_FAIL("active is %zu and order is %zu, which gives %zu bits, but a group of %zu "
                        "holds at most %zu",
                        config->active, config->order, self->bits, config->group, most);
    }
    return OFL_OK;
}

static void list_patterns(ofl_codebook *self)
{
    const size_t active = self->config.active;
    uint8_t *set = self->patterns;
    for (size_t i = 0; i < active; i++) {
        set[i] = (uint8_t)i;
    }
    for (size_t pattern = 1; pattern < (size_t)1 << self->pattern_bits; pattern++) {
        memcpy(set + active, set, active);
        set += active;
        size_t moving = active - 1;
        while (set[moving] == self->config.dimension - active + moving) {
            moving--;
        }
        set[moving]++;
        for (size_t i = moving + 1; i < active; i++) {
            set[i] = (uint8_t)(set[i - 1] + 1);
        }
    }
}

static ofl_status set_up(ofl_codebook *self)
{
    ofl_codebook_config *config = &self->config;
    size_t index = 0;
    OFL_TRY(ofl_find_choice("scheme", config->scheme, ofl_codebook_name_at, &index));
    config->scheme = schemes[index].name;
    OFL_TRY(check_shape(config, schemes[index].compresses));
    OFL_TRY(count_bits(self));
    self->patterns = ofl_allocate(config->active << self->pattern_bits, sizeof *self->patterns);
    self->columns = ofl_allocate(config->dimension * config->group, sizeof *self->columns);
    if (!self->patterns || !self->columns) {
        return OFL_FAIL_MEMORY();
    }
    list_patterns(self);
    OFL_TRY(schemes[index].design(self));
    const float scale = sqrtf((float)config->group / (float)config->active);
    for (size_t i = 0; i < config->dimension * config->group; i++) {
        self->columns[i] *= scale;
    }
    return OFL_OK;
}

ofl_status ofl_codebook_create(const ofl_codebook_config *config, ofl_codebook **codebook)
{
    ofl_codebook *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->config = *config;
    const ofl_status status = set_up(self);
    if (status != OFL_OK) {
        ofl_codebook_destroy(self);
        return status;
    }
    *codebook = self;
    return OFL_OK;
}

void ofl_codebook_destroy(ofl_codebook *codebook)
{
    if (codebook) {
        ofl_free(codebook->patterns);
        ofl_free(codebook->columns);
        ofl_free(codebook);
    }
}

const ofl_codebook_config *ofl_codebook_describe(const ofl_codebook *codebook)
{
    return &codebook->config;
}

size_t ofl_codebook_bits(const ofl_codebook *codebook)
{
    return codebook->bits;
}

void ofl_codeword(const ofl_codebook *codebook, uint64_t label, ofl_complex *word)
{
    const ofl_codebook_config *config = &codebook->config;
    const uint64_t pattern = (label >> (codebook->bits - codebook->pattern_bits)) &
                             (((uint64_t)1 << codebook->pattern_bits) - 1);
    const uint8_t *positions = ofl_codebook_pattern(codebook, pattern);
    memset(word, 0, config->group * sizeof *word);
    for (size_t slot = config->active; slot-- > 0; label >>= codebook->qam->bits) {
        const ofl_complex point = codebook->qam->points[label & (config->order - 1)];
        const ofl_complex *column = ofl_codebook_column(codebook, positions[slot]);
        for (size_t i = 0; i < config->group; i++) {
            word[i] += point * column[i];
        }
    }
}
