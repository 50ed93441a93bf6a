/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Zero forcing, MMSE and ordered successive cancellation. Each stream has a nulling vector, and in
 * the last, the streams before it are decided and subtracted. */
#include "mimo/detector.h"

#include "base/error.h"
#include "base/guards.h"
#include "dsp/linear_algebra.h"
#include "waveform/constellation.h"
#include "waveform/equaliser.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

enum { COLUMNS = OFL_MAX_COLUMNS };

const char *ofl_mimo_detector_name_at(size_t index)
{
    static const char *const names[] = {[OFL_DETECT_MMSE] = "mmse",
                                        [OFL_DETECT_ZF] = "zf",
                                        [OFL_DETECT_V_BLAST] = "v-blast",
                                        [OFL_DETECT_ML] = "ml"};
    return index < OFL_COUNT(names) ? names[index] : NULL;
}

ofl_status ofl_detection_find(const char *name, ofl_detection *detection)
{
    size_t index = OFL_DETECT_MMSE;
    OFL_TRY(name ? ofl_find_choice("detector", name, ofl_mimo_detector_name_at, &index) : OFL_OK);
    *detection = (ofl_detection)index;
    return OFL_OK;
}

/* The estimate of one column, without bias. */
typedef struct {
    size_t column;
    ofl_complex nulling[OFL_MAX_ROWS];
    ofl_complex leaks[COLUMNS]; /* of the columns that are cancelled before it */
    float noise;                /* with what is left of the others; infinite if it cannot be seen */
} stage;

typedef struct {
    ofl_carrier_system system;
    float precision[OFL_MAX_ROWS];
    float power[COLUMNS];
    const ofl_qam *qams[COLUMNS];
    bool forces_zero, cancels;
    stage stages[COLUMNS];
} detector;

/* The Cholesky factor of G* G / noise + 1, over the columns that are left, each at its power. Zero
 * forcing is the limit without the 1; 1e-12 of the trace then keeps it definite. */
static void factor(const detector *self, const bool *is_left, double complex gram[COLUMNS][COLUMNS])
{
    const ofl_carrier_system *system = &self->system;
    double trace = OFL_TINY;
    for (size_t i = 0; i < system->columns; i++) {
        for (size_t j = 0; j <= i; j++) {
            gram[i][j] = 0;
            for (size_t row = 0; is_left[i] && is_left[j] && row < system->rows; row++) {
                gram[i][j] +=
                    conj(system->gains[row][i]) * system->gains[row][j] * self->precision[row];
            }
            gram[i][j] *= sqrt((double)self->power[i] * self->power[j]);
        }
        trace += creal(gram[i][i]);
    }
    for (size_t i = 0; i < system->columns; i++) {
        gram[i][i] += 1e-12 * trace + (self->forces_zero ? 0 : 1);
    }
    (void)ofl_cholesky_factor(gram[0], COLUMNS,
                              system->columns); /* the diagonal has made it definite */
}

static stage null_others(const detector *self, double complex gram[COLUMNS][COLUMNS],
                         const bool *is_left, size_t column)
{
    const ofl_carrier_system *system = &self->system;
    double complex inverse[COLUMNS] = {0};
    double complex nulling[OFL_MAX_ROWS] = {0};
    double complex responses[COLUMNS] = {0};
    double noise = 0;
    inverse[column] = 1;
    ofl_cholesky_solve(gram[0], COLUMNS, system->columns, inverse);
    for (size_t row = 0; row < system->rows; row++) {
        double complex sum = 0;
        for (size_t j = 0; j < system->columns; j++) {
            sum += conj(inverse[j] * system->gains[row][j]) * sqrt((double)self->power[j]);
        }
        nulling[row] = sum * self->precision[row];
        noise += creal(sum * conj(nulling[row]));
        for (size_t j = 0; j < system->columns; j++) {
            responses[j] += nulling[row] * system->gains[row][j];
        }
    }
    stage result = {column, .noise = INFINITY};
    const double gain = creal(responses[column]);
    if (!(gain > 1e-9)) { /* the stream cannot be seen */
        return result;
    }
    for (size_t j = 0; j < system->columns; j++) {
        noise += is_left[j] && j != column
                     ? self->power[j] * creal(responses[j] * conj(responses[j]))
                     : 0;
        result.leaks[j] = is_left[j] ? 0 : (ofl_complex)(responses[j] / gain);
    }
    for (size_t row = 0; row < system->rows; row++) {
        result.nulling[row] = (ofl_complex)(nulling[row] / gain);
    }
    result.noise = (float)(noise / (gain * gain));
    return result;
}

/* Of its nearest points, which says how safely it can be decided. */
static double distance_over_noise(const detector *self, const stage *candidate)
{
    const size_t column = candidate->column;
    return self->power[column] * ofl_qam_squared_distance(self->qams[column]) / candidate->noise;
}

static void design(detector *self)
{
    const size_t columns = self->system.columns;
    bool is_left[COLUMNS] = {true, true, true, true};
    double complex gram[COLUMNS][COLUMNS];
    for (size_t done = 0; done < columns; done++) {
        if (done == 0 || self->cancels) {
            factor(self, is_left, gram);
        }
        stage *best = &self->stages[done];
        best->column = COLUMNS;
        for (size_t column = 0; column < columns; column++) {
            if (self->cancels ? is_left[column] : column == done) {
                const stage next = null_others(self, gram, is_left, column);
                if (best->column == COLUMNS ||
                    distance_over_noise(self, &next) > distance_over_noise(self, best)) {
                    *best = next;
                }
            }
        }
        is_left[best->column] = !self->cancels;
    }
}

typedef struct {
    ofl_complex mean;
    float variance;
} soft_point;

/* The mean of the two nearest levels on each axis. A hard decision would pass its errors on to the
 * next stream, as soft bits that are sure and wrong. */
static soft_point decide_softly(const ofl_qam *qam, float power, ofl_complex value, float noise)
{
    if (!(noise < 1e20F)) {
        return (soft_point){0, power};
    }
    const ofl_complex nearest = ofl_qam_decide_at(qam, power, value);
    const ofl_complex error = value - nearest;
    const float step = 2 * qam->unit * sqrtf(power);
    const ofl_complex moves[] = {copysignf(step, crealf(error)),
                                 I * copysignf(step, cimagf(error))};
    soft_point point = {nearest, 0};
    for (size_t axis = 0; axis < 2; axis++) {
        const ofl_complex next = ofl_qam_decide_at(qam, power, nearest + moves[axis]);
        const float odds =
            ofl_decay(ofl_clamp((ofl_energy(value - next) - ofl_energy(error)) / noise, 0, 20));
        const float share = odds / (1 + odds);
        point.mean += share * (next - nearest);
        point.variance += share * (1 - share) * ofl_energy(next - nearest);
    }
    return point;
}

static void run(const detector *self, const ofl_complex *observed, ofl_complex *values,
                float *noise)
{
    soft_point decided[COLUMNS] = {0};
    for (const stage *now = self->stages; now < self->stages + self->system.columns; now++) {
        const size_t column = now->column;
        values[column] = 0;
        noise[column] = now->noise;
        for (size_t row = 0; row < self->system.rows; row++) {
            values[column] += now->nulling[row] * observed[row];
        }
        for (const stage *before = self->stages; self->cancels && before < now; before++) {
            values[column] -= now->leaks[before->column] * decided[before->column].mean;
            noise[column] +=
                ofl_energy(now->leaks[before->column]) * decided[before->column].variance;
        }
        if (self->cancels) {
            decided[column] = decide_softly(self->qams[column], self->power[column], values[column],
                                            noise[column]);
        }
    }
}

static void set_up_carrier(detector *self, const ofl_mimo_link *link, size_t carrier,
                           ofl_detection detection)
{
    const size_t carriers = link->profile->data_count;
    const size_t streams = link->spatial->streams;
    const ofl_plan *plan = carrier < carriers ? link->plan : NULL;
    ofl_carrier_system_at(link, link->profile->data_bins[carrier], &self->system);
    for (size_t column = 0; column < self->system.columns; column++) {
        const size_t place = column % streams * carriers + carrier;
        self->qams[column] = ofl_qam_of(plan ? plan->bits[place] : 2);
        self->power[column] = !plan ? 1 : plan->bits[place] > 0 ? plan->power[place] : 0;
    }
    self->forces_zero = detection == OFL_DETECT_ZF;
    self->cancels =
        plan && streams > 1 && (detection == OFL_DETECT_V_BLAST || detection == OFL_DETECT_ML);
}

/* Each antenna's distortion is its own, and so a stream gets its share of the sum. */
static void detect_carrier(detector *self, const ofl_mimo_link *link, size_t bin,
                           ofl_complex *grids, float *noise)
{
    const ofl_spatial_mapping *spatial = link->spatial;
    const size_t fft_len = link->profile->fft_len;
    const size_t span = self->system.span;
    const size_t symbols = link->antennas[0].symbols;
    const float distortion = link->amplifier.distortion / ofl_energy(link->amplifier.gain) *
                             (float)spatial->streams / (float)spatial->antennas;
    ofl_carrier_precision(link, bin, 0, span, self->precision);
    design(self);
    for (size_t i = 0; symbols == 0 && i < self->system.columns; i++) {
        noise[self->stages[i].column % spatial->streams * fft_len + bin] =
            self->stages[i].noise + distortion;
    }
    for (size_t symbol = 0; symbol < symbols; symbol += span) {
        if (symbol > 0 && link->antennas[0].noise_per_symbol) {
            ofl_carrier_precision(link, bin, symbol, span, self->precision);
            design(self);
        }
        ofl_complex observed[OFL_MAX_ROWS];
        ofl_complex values[COLUMNS] = {0};
        float variances[COLUMNS] = {0};
        ofl_carrier_observe(link, bin, symbol, span, observed);
        run(self, observed, values, variances);
        for (size_t column = 0; column < self->system.columns; column++) {
            const size_t place = (symbol * spatial->streams + column) * fft_len + bin;
            grids[place] = column < spatial->streams ? values[column] : conjf(values[column]);
            noise[place] = variances[column] + distortion;
        }
    }
}

void ofl_mimo_detect(const ofl_mimo_link *link, ofl_detection detection, ofl_complex *grids,
                     float *noise)
{
    const ofl_profile *profile = link->profile;
    const size_t width = link->spatial->streams * profile->fft_len;
    const size_t values = link->antennas[0].symbols * width;
    for (size_t i = 0; i < values; i++) {
        grids[i] = 0;
    }
    for (size_t i = 0; i < (values > 0 ? values : width); i++) {
        noise[i] = INFINITY;
    }
    for (size_t carrier = 0; carrier < profile->data_count + profile->pilot_count; carrier++) {
        detector self;
        set_up_carrier(&self, link, carrier, detection);
        detect_carrier(&self, link, profile->data_bins[carrier], grids, noise);
    }
}
