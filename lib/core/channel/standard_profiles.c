/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The power delay profiles of the standards. Each path fades by itself, after Rayleigh. */
#include "base/error.h"
#include "base/maths.h"
#include "channel/channel.h"
#include "waveform/profile.h"

#include <string.h>

enum { MOST_PATHS = 38 }; /* of the longest table */

typedef struct {
    const char *name;
    bool is_scaled; /* its delays are in units of rms_delay_ns, and not in ns */
    size_t count;
    double delays[MOST_PATHS];
    double powers_db[MOST_PATHS];
} standard_profile;

/* clang-format off */
static const standard_profile standard_profiles[] = {
    /* 3GPP TS 36.101 and 36.104, annex B.2 */
    {"epa", false, 7,
     {0, 30, 70, 90, 110, 190, 410},
     {0, -1, -2, -3, -8, -17.2, -20.8}},
    {"eva", false, 9,
     {0, 30, 150, 310, 370, 710, 1090, 1730, 2510},
     {0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9}},
    {"etu", false, 9,
     {0, 50, 120, 200, 230, 500, 1600, 2300, 5000},
     {-1, -1, -1, 0, 0, 0, -3, -5, -7}},

    /* 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-3 */
    {"tdl-a", true, 23,
     {0, 0.3819, 0.4025, 0.5868, 0.4610, 0.5375, 0.6708, 0.5750, 0.7618, 1.5375, 1.8978, 2.2242,
      2.1718, 2.4942, 2.5119, 3.0582, 4.0810, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043, 9.6586},
     {-13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7,
      -12.4, -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7}},
    {"tdl-b", true, 23,
     {0, 0.1072, 0.2155, 0.2095, 0.2870, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697, 0.5700, 0.5283,
      1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.2790, 4.7834},
     {0, -2.2, -4, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3, -8.9, -9,
      -4.8, -5.7, -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3}},
    {"tdl-c", true, 24,
     {0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.6560, 0.6584, 0.7935, 0.8213, 0.9336,
      1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374, 7.0427,
      8.6523},
     {-4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1,
      -5.1, -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6,
      -22.8}},

    /* IEEE 802.11-03/940r4, without a line of sight. Each line is a cluster. */
    {"tgn-b", false, 12,
     {0, 10, 20, 30, 40,
      20, 30, 40, 50, 60, 70, 80},
     {0, -5.4, -10.8, -16.2, -21.7,
      -3.2, -6.3, -9.4, -12.5, -15.6, -18.7, -21.8}},
    {"tgn-d", false, 27,
     {0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 110, 140, 170, 200, 240, 290,
      110, 140, 170, 200, 240, 290, 340,
      240, 290, 340, 390},
     {0, -.9, -1.7, -2.6, -3.5, -4.3, -5.2, -6.1, -6.9, -7.8, -9, -11.1, -13.7, -16.3, -19.3, -23.2,
      -6.6, -9.5, -12.1, -14.7, -17.4, -21.9, -25.5,
      -18.8, -23.2, -25.2, -26.7}},
    {"tgn-e", false, 38,
     {0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 380, 430, 490,
      50, 80, 110, 140, 180, 230, 280, 330, 380, 430, 490, 560,
      180, 230, 280, 330, 380, 430, 490,
      490, 560, 640, 730},
     {-2.6, -3, -3.5, -3.9, -4.5, -5.6, -6.9, -8.2, -9.8, -11.7, -13.9, -16.1, -18.3, -20.5, -22.9,
      -1.8, -3.2, -4.5, -5.8, -7.1, -9.9, -10.3, -14.3, -14.7, -18.7, -19.9, -22.4,
      -7.9, -9.6, -14.2, -13.8, -18.6, -18.1, -22.8,
      -20.6, -20.5, -20.7, -24.6}},
};
/* clang-format on */

typedef struct {
    size_t count;
    double delays_ns[MOST_PATHS];
    float amplitudes[MOST_PATHS];
} path_list;

static void draw_paths(ofl_channel *channel, uint64_t draw, double cycles, ofl_complex *taps)
{
    const path_list *paths = channel->model_data;
    ofl_fading fading = ofl_fading_open(channel, draw, cycles);
    for (size_t i = 0; i < paths->count; i++) {
        ofl_add_path(channel, paths->amplitudes[i] * ofl_rayleigh_gain(&fading),
                     paths->delays_ns[i], taps);
    }
}

ofl_status ofl_prepare_standard(ofl_channel *channel, const ofl_channel_config *config)
{
    const standard_profile *row = standard_profiles;
    while (strcmp(row->name, channel->model) != 0) {
        row++;
    }
    OFL_TRY(row->is_scaled ? ofl_check_range("rms_delay_ns", config->rms_delay_ns, 0, 1e9)
                           : OFL_OK);
    path_list *paths = ofl_allocate(1, sizeof *paths);
    if (!paths) {
        return OFL_FAIL_MEMORY();
    }
    channel->model_data = paths;
    paths->count = row->count;
    double total = 0;
    for (size_t i = 0; i < row->count; i++) {
        total += ofl_from_db(row->powers_db[i]);
    }
    for (size_t i = 0; i < row->count; i++) {
        paths->delays_ns[i] = row->delays[i] * (row->is_scaled ? config->rms_delay_ns : 1);
        paths->amplitudes[i] = (float)sqrt(ofl_from_db(row->powers_db[i]) / total);
    }
    return ofl_echoes_between_samples(channel, draw_paths, paths->delays_ns[row->count - 1]);
}

void ofl_draw_standard(ofl_channel *channel, uint64_t frame, ofl_complex *response)
{
    const path_list *paths = channel->model_data;
    const size_t fft_len = channel->profile->fft_len;
    const double spacing_ghz = channel->profile->config.sample_rate / 1e9 / (double)fft_len;
    ofl_fading fading = ofl_fading_open(channel, frame, 0);
    memset(response, 0, fft_len * sizeof *response);
    for (size_t i = 0; i < paths->count; i++) {
        const double turn = -2 * OFL_PI * spacing_ghz * paths->delays_ns[i];
        const double complex step = cexp(I * turn);
        double complex gain = paths->amplitudes[i] * ofl_rayleigh_gain(&fading) *
                              cexp(-I * turn * (double)fft_len / 2);
        for (size_t bin = 0; bin < fft_len; bin++) {
            response[bin] += (ofl_complex)gain;
            gain *= step;
        }
    }
}
