/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sync/phase_detector.h"

#include "base/error.h"
#include "base/memory.h"
#include "sync/phase_slope.h"
#include "sync/symbol_gain.h"
#include "waveform/constellation.h"
#include "waveform/equaliser.h"
#include "waveform/plan.h"
#include "waveform/profile.h"

#include <string.h>

static const float most_snr = 1e4F; /* beyond it, what the model leaves out would count as motion */

/* Two blocks of memory hold all the arrays. */
static ofl_status allocate_arrays(ofl_phase_detector *self)
{
    const size_t bins = OFL_SLICER_GROUP * ofl_divide_up(self->profile->fft_len, OFL_SLICER_GROUP);
    self->points = ofl_allocate((3 + 2 * self->antennas) * bins, sizeof *self->points);
    self->power = ofl_allocate(14 * bins, sizeof *self->power);
    if (!self->points || !self->power) {
        return OFL_FAIL_MEMORY();
    }
    self->scratch = self->points + bins;
    self->from_lattice = self->scratch + bins;
    self->to_lattice = self->from_lattice + bins;
    self->pilot_weights = self->to_lattice + self->antennas * bins;
    self->precision = self->power + bins;
    self->lattice_share = self->precision + bins;
    self->columns = self->lattice_share + bins;
    self->information = self->columns + bins;
    self->places = self->information + bins;
    float *axes = self->places + bins;
    self->slicer = (ofl_slicer){2 * bins, axes, axes + 2 * bins, axes + 4 * bins, axes + 6 * bins};
    return OFL_OK;
}

ofl_status ofl_phase_detector_create(const ofl_profile *profile, size_t antennas,
                                     ofl_phase_detector **detector)
{
    ofl_phase_detector *self = ofl_allocate(1, sizeof *self);
    if (!self) {
        return OFL_FAIL_MEMORY();
    }
    self->profile = profile;
    self->antennas = antennas;
    if (allocate_arrays(self) != OFL_OK) {
        ofl_phase_detector_destroy(self);
        return OFL_NO_MEMORY;
    }
    for (size_t bin = 0; bin < profile->fft_len; bin++) {
        self->places[bin] = (float)bin;
    }
    *detector = self;
    return OFL_OK;
}

void ofl_phase_detector_destroy(ofl_phase_detector *detector)
{
    if (detector) {
        ofl_free(detector->points);
        ofl_free(detector->power);
        ofl_free(detector);
    }
}

/* ---- What each carrier holds ---- */

/* A known value is a constellation of the one point 1. */
static void expect_value(ofl_phase_detector *self, size_t bin, ofl_complex value)
{
    self->from_lattice[bin] = value;
    self->power[bin] = ofl_energy(value);
    self->lattice_share[bin] = 1;
    self->columns[bin] = 0;
    self->slicer.lowest[2 * bin] = self->slicer.highest[2 * bin] = 1;
    self->slicer.lowest[2 * bin + 1] = self->slicer.highest[2 * bin + 1] = 0;
}

/* A cross is decided as the square around it. */
static void expect_plan(ofl_phase_detector *self, const ofl_plan *plan)
{
    const uint32_t *bins = self->profile->data_bins;
    for (size_t i = 0; i < plan->carriers;) {
        const ofl_qam *qam = ofl_qam_of(plan->bits[i]);
        /* A cross is half as high again as its rectangle. */
        const float rows = (float)(1U << qam->quadrature_bits) * (qam->is_cross ? 1.5F : 1.0F);
        const float columns = qam->is_cross ? rows : (float)(1U << qam->in_phase_bits);
        const float power = qam->bits > 0 ? plan->power[i] : 0.0F;
        const float unit = qam->bits > 0 ? qam->unit * sqrtf(power) : 0.0F;
        const size_t first = i;
        for (; i < plan->carriers && plan->bits[i] == qam->bits &&
               plan->power[i] == plan->power[first];
             i++) {
            const size_t bin = bins[i];
            self->from_lattice[bin] = unit;
            self->power[bin] = power;
            self->lattice_share[bin] = qam->unit * qam->unit;
            self->columns[bin] = columns;
            self->slicer.lowest[2 * bin] = 1 - columns;
            self->slicer.lowest[2 * bin + 1] = 1 - rows;
            self->slicer.highest[2 * bin] = columns - 1;
            self->slicer.highest[2 * bin + 1] = rows - 1;
        }
    }
}

/* ---- What each carrier can tell ---- */

/* Maximal-ratio weights, on to the lattice. */
OFL_INLINE void weigh_antennas(const ofl_phase_detector *self, const ofl_reception *antennas)
{
    const size_t bins = self->profile->fft_len;
    float *restrict precision = self->precision;
    memset(precision, 0, bins * sizeof *precision);
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_complex *channel = antennas[antenna].channel;
        const float *noise = antennas[antenna].noise;
        for (size_t bin = 0; bin < bins; bin++) {
            precision[bin] += ofl_precision(ofl_energy(channel[bin]), noise[bin]);
        }
    }
    for (size_t antenna = 0; antenna < self->antennas; antenna++) {
        const ofl_complex *channel = antennas[antenna].channel;
        const float *noise = antennas[antenna].noise;
        const ofl_complex *from_lattice = self->from_lattice;
        float *restrict to_lattice = (float *)(self->to_lattice + antenna * bins);
        for (size_t bin = 0; bin < bins; bin++) {
            const ofl_complex gain = channel[bin] * from_lattice[bin];
            const float own = ofl_precision(ofl_energy(channel[bin]), noise[bin]);
            const float scale = own / (precision[bin] + 1e-30F) / (ofl_energy(gain) + 1e-36F);
            to_lattice[2 * bin] = crealf(gain) * scale;
            to_lattice[2 * bin + 1] = -cimagf(gain) * scale;
        }
    }
}

/* Wrong decisions follow the error that they should show, which flattens the detector's slope.
 * Inner points keep the first harmonic of a sawtooth, as noise blurs it; the outer points always
 * tell something, by an empirical 0.7 over the number of columns. */
OFL_INLINE void weigh_carriers(const ofl_phase_detector *self, float *restrict weights,
                               float *restrict information)
{
    const size_t bins = self->profile->fft_len;
    const float *precision = self->precision;
    const float *power = self->power;
    const float *columns = self->columns;
    const float *lattice_share = self->lattice_share;
    const float *highest = self->slicer.highest;
    for (size_t bin = 0; bin < bins; bin++) {
        const float snr = ofl_clamp(precision[bin] * power[bin], 0, most_snr);
        const float lattice_snr = snr * lattice_share[bin];
        const float first_harmonic =
            ofl_decay((float)(OFL_PI * OFL_PI / 4) / (lattice_snr + 1e-9F));
        const float inner = ofl_clamp(2 * first_harmonic, 0, 1);
        const float outer = 0.7F * snr / (columns[bin] * (1 + snr));
        const float slope = columns[bin] > 0 ? inner + (1 - inner) * outer : 1.0F;
        const float weight = 2 * lattice_snr * slope;
        weights[2 * bin] = weight;
        weights[2 * bin + 1] = highest[2 * bin + 1] > 0 ? -weight : 0.0F;
        information[bin] = 2 * snr * slope * slope;
    }
}

OFL_INLINE void sum_up_information(ofl_phase_detector *self)
{
    const size_t bins = self->profile->fft_len;
    const float *places = self->places;
    const float information = ofl_sum(self->information, bins) + 1e-9F;
    const float centre = ofl_dot(self->information, places, bins) / information;
    float *restrict offsets = self->slicer.offsets;
    float *restrict squares = (float *)self->scratch;
    for (size_t bin = 0; bin < bins; bin++) {
        offsets[2 * bin] = offsets[2 * bin + 1] = places[bin] - centre;
        squares[bin] = (places[bin] - centre) * (places[bin] - centre);
    }
    const float tilt_information = ofl_dot(self->information, squares, bins);
    if (tilt_information < 1e-5F * information) { /* one carrier has no slope, only rounding */
        memset(offsets, 0, 2 * bins * sizeof *offsets);
    }
    self->centre = centre;
    self->phase_variance = 1 / information;
    self->slope_variance = 1 / (tilt_information + 1e-9F);
}

OFL_INLINE void weigh(ofl_phase_detector *self, const ofl_reception *antennas)
{
    weigh_antennas(self, antennas);
    weigh_carriers(self, self->slicer.weights, self->information);
    sum_up_information(self);
}
OFL_UP_TO_AVX2(weigh, (ofl_phase_detector * self, const ofl_reception *antennas), (self, antennas));

void ofl_phase_detector_expect(ofl_phase_detector *detector, const ofl_field *field,
                               const ofl_complex *pilots, const ofl_reception *antennas)
{
    const ofl_profile *profile = detector->profile;
    detector->pilots = pilots;
    const ofl_plan *plan = detector->plan = field ? field->plan : NULL;
    for (size_t i = plan ? profile->data_count : 0; i < profile->data_count + profile->pilot_count;
         i++) {
        const size_t bin = profile->data_bins[i];
        expect_value(detector, bin, field ? pilots[bin] : 1);
    }
    if (plan) {
        expect_plan(detector, plan);
    }
    weigh_at[ofl_simd_latest()](detector, antennas);
    double information = 1e-9;
    for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
        const size_t bin = profile->pilot_bins[pilot];
        information += detector->information[bin];
        for (size_t antenna = 0; antenna < detector->antennas; antenna++) {
            detector->pilot_weights[antenna * profile->pilot_count + pilot] =
                detector->to_lattice[antenna * profile->fft_len + bin] * detector->information[bin];
        }
    }
    detector->pilot_variance = 1 / information;
}

/* ---- One symbol ---- */

OFL_INLINE void find_points(const ofl_phase_detector *self, ofl_complex *const *grids)
{
    const size_t bins = self->profile->fft_len;
    ofl_multiply(grids[0], self->to_lattice, bins, self->points);
    for (size_t antenna = 1; antenna < self->antennas; antenna++) {
        const ofl_complex *grid = grids[antenna];
        const ofl_complex *to_lattice = self->to_lattice + antenna * bins;
        ofl_complex *restrict points = self->points;
        for (size_t bin = 0; bin < bins; bin++) {
            points[bin] += grid[bin] * to_lattice[bin];
        }
    }
}
OFL_UP_TO_AVX2(find_points, (const ofl_phase_detector *self, ofl_complex *const *grids),
               (self, grids));

float ofl_detect_gain(ofl_phase_detector *detector, ofl_complex *const *grids)
{
    ofl_phase_detector *self = detector;
    find_points_at[ofl_simd_latest()](self, grids);
    ofl_multiply(self->points, self->from_lattice, self->profile->fft_len, self->scratch);
    return ofl_symbol_gain(self->profile, self->plan, self->pilots, self->scratch, self->precision);
}

ofl_complex ofl_sum_pilots(const ofl_phase_detector *detector, ofl_complex *const *grids)
{
    const ofl_profile *profile = detector->profile;
    const ofl_complex *weight = detector->pilot_weights;
    ofl_complex sum = 0;
    for (size_t antenna = 0; antenna < detector->antennas; antenna++) {
        for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
            sum += grids[antenna][profile->pilot_bins[pilot]] * *weight++;
        }
    }
    return sum;
}

double ofl_pilot_scatter(ofl_phase_detector *detector, ofl_complex *const *grids, ofl_complex sum)
{
    const ofl_profile *profile = detector->profile;
    const ofl_complex mean = sum * (float)detector->pilot_variance;
    double chi_square = 0;
    find_points_at[ofl_simd_latest()](detector, grids);
    for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
        const size_t bin = profile->pilot_bins[pilot];
        chi_square += detector->information[bin] * ofl_energy(detector->points[bin] - mean);
    }
    return chi_square / fmax(2 * ((double)profile->pilot_count - 1), 1);
}

double ofl_pilot_slope(ofl_phase_detector *detector, ofl_complex *const *grids, double *variance)
{
    const ofl_profile *profile = detector->profile;
    find_points_at[ofl_simd_latest()](detector, grids);
    for (size_t pilot = 0; pilot < profile->pilot_count; pilot++) {
        const size_t bin = profile->pilot_bins[pilot];
        detector->points[bin] *= detector->information[bin];
    }
    return ofl_fit_phase_slope(detector->points, profile->pilot_bins, profile->pilot_count,
                               variance);
}

ofl_phase_error ofl_detect_phase(ofl_phase_detector *detector, ofl_complex *const *grids)
{
    find_points_at[ofl_simd_latest()](detector, grids);
    const ofl_slicer_sums sums = ofl_slice(&detector->slicer, detector->points);
    return (ofl_phase_error){sums.plain * detector->phase_variance,
                             sums.tilted * detector->slope_variance};
}
