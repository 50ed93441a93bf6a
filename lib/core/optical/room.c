/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The recursion of Barry et al., on small patches of the six surfaces. Each patch keeps the power
 * that reaches it over time, and passes it on to all others once per reflection. */
#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "waveform/profile.h"

#include <ofdmlab/channel/optical.h>

#include <string.h>

enum {
    CUTS = 12, /* along each edge; the time goes with its fourth power */
    PATCHES = 6 * CUTS * CUTS,
    BINS_PER_DIAGONAL = 32, /* a bin of delay is then about half a patch long */
    BINS = (OFL_MAX_REFLECTIONS + 1) * BINS_PER_DIAGONAL + 1
};

static const double speed_of_light = 299792458;

struct ofl_room {
    double bin_metres;
    double direct_metres;
    double gains[OFL_MAX_REFLECTIONS + 1];
    double echoes[BINS]; /* by the length of the path */
};

/* A patch, the lamp or the detector. */
typedef struct {
    double at[3];
    int axis;
    double facing; /* 1 or -1 along the axis */
    double area;
    double reflectivity;
    double beam_order;   /* it sends as the cosine to this power */
    double least_cosine; /* of what it receives */
} element;

typedef struct {
    element patches[PATCHES];
    float arriving[PATCHES][BINS];
    float next[PATCHES][BINS];
} workspace;

ofl_room_config ofl_room_defaults(void)
{
    return (ofl_room_config){.size = {5, 5, 3},
                             .lamp = {2.5, 2.5, 3},
                             .detector = {0.5, 1, 0},
                             .half_power_deg = 60,
                             .field_of_view_deg = 85,
                             .area_cm2 = 1,
                             .walls = 0.8,
                             .ceiling = 0.8,
                             .floor = 0.3,
                             .reflections = OFL_MAX_REFLECTIONS};
}

static ofl_status check_room(const ofl_room_config *config)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const double size = config->size[axis];
        const double margin = axis < 2 ? 0.01 : 0; /* metres from a wall */
        OFL_TRY(ofl_check_range("a side of the room", size, 1, 30));
        OFL_TRY(ofl_check_range("a coordinate of lamp", config->lamp[axis], margin, size - margin));
        OFL_TRY(ofl_check_range("a coordinate of detector", config->detector[axis], margin,
                                size - margin));
    }
    if (config->lamp[2] < config->detector[2] + 0.1) {
        return OFL_FAIL("lamp is at height %g and detector at %g, but the lamp must be at least "
                        "0.1 m higher",
                        config->lamp[2], config->detector[2]);
    }
    OFL_TRY(ofl_check_range("half_power_deg", config->half_power_deg, 10, 85));
    OFL_TRY(ofl_check_range("field_of_view_deg", config->field_of_view_deg, 10, 90));
    OFL_TRY(ofl_check_range("area_cm2", config->area_cm2, 1e-4, 10));
    OFL_TRY(ofl_check_range("walls", config->walls, 0, 1));
    OFL_TRY(ofl_check_range("ceiling", config->ceiling, 0, 1));
    OFL_TRY(ofl_check_range("floor", config->floor, 0, 1));
    return ofl_check_range("reflections", (double)config->reflections, 0, OFL_MAX_REFLECTIONS);
}

static void cut_surfaces(const ofl_room_config *config, element *patches)
{
    for (int index = 0; index < PATCHES; index++) {
        const int surface = index / (CUTS * CUTS);
        const int axis = surface / 2;
        const bool is_far = surface % 2 == 1;
        const int cuts[2] = {index % CUTS, index / CUTS % CUTS};
        const double level_reflectivity = is_far ? config->ceiling : config->floor;
        element *patch = &patches[index];
        *patch = (element){.axis = axis,
                           .facing = is_far ? -1 : 1,
                           .area = 1,
                           .reflectivity = axis < 2 ? config->walls : level_reflectivity,
                           .beam_order = 1};
        patch->at[axis] = is_far ? config->size[axis] : 0;
        for (int i = 0; i < 2; i++) {
            const int along = (axis + 1 + i) % 3;
            patch->at[along] = (cuts[i] + 0.5) * config->size[along] / CUTS;
            patch->area *= config->size[along] / CUTS;
        }
    }
}

static double distance_between(const element *a, const element *b)
{
    double squares = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        squares += (a->at[axis] - b->at[axis]) * (a->at[axis] - b->at[axis]);
    }
    return sqrt(squares);
}

/* The share of a Lambertian source's power that a small area catches. */
static double coupling(const element *from, const element *to)
{
    const double distance = distance_between(from, to);
    const double leaving = from->facing * (to->at[from->axis] - from->at[from->axis]) / distance;
    const double entering = to->facing * (from->at[to->axis] - to->at[to->axis]) / distance;
    if (!(leaving > 0 && entering > to->least_cosine)) {
        return 0;
    }
    return (from->beam_order + 1) / (2 * OFL_PI) * pow(leaving, from->beam_order) * entering *
           to->area / (distance * distance);
}

static size_t delay_in_bins(const ofl_room *self, const element *from, const element *to)
{
    return (size_t)lround(distance_between(from, to) / self->bin_metres);
}

/* The formula fails for close neighbours. All light lands somewhere, so the shares are scaled to a
 * sum of 1. */
static void spread(const ofl_room *self, const element *from, const float *power, workspace *work)
{
    double shares[PATCHES];
    double total = 0;
    for (size_t to = 0; to < PATCHES; to++) {
        shares[to] = coupling(from, &work->patches[to]);
        total += shares[to];
    }
    for (size_t to = 0; to < PATCHES && total > 0; to++) {
        const float share = (float)(from->reflectivity * shares[to] / total);
        const size_t delay = delay_in_bins(self, from, &work->patches[to]);
        for (size_t bin = delay; bin < BINS; bin++) {
            work->next[to][bin] += share * power[bin - delay];
        }
    }
}

static double collect(ofl_room *self, const element *detector, const workspace *work)
{
    double gain = 0;
    for (size_t from = 0; from < PATCHES; from++) {
        const element *patch = &work->patches[from];
        const double share = patch->reflectivity * coupling(patch, detector);
        const size_t delay = delay_in_bins(self, patch, detector);
        for (size_t bin = delay; bin < BINS; bin++) {
            self->echoes[bin] += share * work->arriving[from][bin - delay];
            gain += share * work->arriving[from][bin - delay];
        }
    }
    return gain;
}

static void trace(ofl_room *self, const ofl_room_config *config, workspace *work)
{
    const double degree = OFL_PI / 180;
    element lamp = {.axis = 2,
                    .facing = -1,
                    .reflectivity = 1,
                    .beam_order = -1 / log2(cos(config->half_power_deg * degree))};
    element detector = {.axis = 2,
                        .facing = 1,
                        .area = 1e-4 * config->area_cm2,
                        .least_cosine = cos(config->field_of_view_deg * degree)};
    memcpy(lamp.at, config->lamp, sizeof lamp.at);
    memcpy(detector.at, config->detector, sizeof detector.at);
    self->bin_metres =
        hypot(hypot(config->size[0], config->size[1]), config->size[2]) / BINS_PER_DIAGONAL;
    self->direct_metres = distance_between(&lamp, &detector);
    self->gains[0] = coupling(&lamp, &detector);

    const float flash[BINS] = {1};
    cut_surfaces(config, work->patches);
    spread(self, &lamp, flash, work);
    for (size_t order = 1; order <= config->reflections; order++) {
        memcpy(work->arriving, work->next, sizeof work->next);
        memset(work->next, 0, sizeof work->next);
        self->gains[order] = collect(self, &detector, work);
        for (size_t from = 0; from < PATCHES && order < config->reflections; from++) {
            spread(self, &work->patches[from], work->arriving[from], work);
        }
    }
}

ofl_status ofl_room_create(const ofl_room_config *config, ofl_room **room)
{
    OFL_TRY(check_room(config));
    ofl_room *self = ofl_allocate(1, sizeof *self);
    workspace *work = ofl_allocate(1, sizeof *work);
    const ofl_status status = self && work ? OFL_OK : OFL_FAIL_MEMORY();
    if (status == OFL_OK) {
        trace(self, config, work);
        *room = self;
    } else {
        ofl_free(self);
    }
    ofl_free(work);
    return status;
}

void ofl_room_destroy(ofl_room *room)
{
    ofl_free(room);
}

double ofl_room_gain(const ofl_room *room, size_t reflections)
{
    return reflections <= OFL_MAX_REFLECTIONS ? room->gains[reflections] : 0;
}

ofl_status ofl_room_taps(const ofl_room *room, const ofl_profile *profile, float *taps,
                         size_t *count)
{
    const double sample_rate = profile->config.sample_rate;
    memset(taps, 0, profile->fft_len * sizeof *taps);
    taps[0] = (float)room->gains[0];
    *count = 1;
    for (size_t bin = 0; bin < BINS; bin++) {
        if (room->echoes[bin] == 0) {
            continue;
        }
        const double detour = fmax((double)bin * room->bin_metres - room->direct_metres, 0);
        const double tap = round(detour / speed_of_light * sample_rate);
        if (tap >= (double)profile->fft_len) {
            return OFL_FAIL("at a sample_rate of %g the room's echoes outlast a symbol, whose "
                            "fft_len is %zu",
                            sample_rate, profile->fft_len);
        }
        taps[(size_t)tap] += (float)room->echoes[bin];
        *count = (size_t)tap + 1;
    }
    if (*count == 1 && taps[0] == 0) {
        return OFL_FAIL("no light reaches the detector: widen field_of_view_deg, or allow "
                        "reflections");
    }
    return OFL_OK;
}
