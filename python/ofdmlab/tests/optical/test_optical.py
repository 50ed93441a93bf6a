# SPDX-License-Identifier: GPL-3.0-or-later
"""The LED's schemes and the room, against closed forms and published figures."""

import math

import numpy as np
import pytest
from gnuradio import ofdmlab
from support import WIFI, frames_in, random_bytes, run_chain

FULL_BAND = ofdmlab.Profile("optical", data_carriers=range(1, 128), pilot_carriers=[])
ODD = ofdmlab.Profile("optical", data_carriers=range(1, 128, 2), pilot_carriers=[])
ROOM = ofdmlab.Room()
LINKS = [
    (FULL_BAND, ("dco", 4)),
    (FULL_BAND, ("dco", 4, 1)),
    (ODD, ("aco", 2)),
    (FULL_BAND, ("cto", 4, None, "constant")),
    (FULL_BAND, ("cto", 4, None, "linear")),
    (FULL_BAND, ("cto", 4, None, "root")),
]


def sender(profile, plan, payload_bytes=6000):
    framer = ofdmlab.framer(plan, payload_bytes, True)
    return framer, ofdmlab.encoder(), ofdmlab.bicm_interleaver(), ofdmlab.adaptive_mapper(profile)


def errors_over_light(profile, led, snr_db, algorithm="none"):
    """Measured and reported error variances per data carrier, for 64-QAM."""
    plan = ofdmlab.Plan([6] * len(profile.data_carriers), code="none")
    sent, tags = run_chain(random_bytes(60_000), *sender(profile, plan, 60_000))
    received, tags = run_chain(
        sent,
        ofdmlab.optical_modulator(profile, led),
        ofdmlab.optical_channel(profile, ROOM, snr_db),
        ofdmlab.optical_demodulator(profile, led, algorithm),
        tags=tags,
    )
    (frame,), bins = frames_in(tags), profile.data_carriers + 128
    errors = received.reshape(-1, 256) / frame["channel"] - sent.reshape(-1, 256)
    reported = frame["noise"].reshape(-1, 256) / abs(frame["channel"]) ** 2
    return np.mean(abs(errors[:, bins]) ** 2, 0), np.mean(reported[:, bins], 0)


def decibels(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize("profile, settings", LINKS)
def test_light_fills_the_range_and_stays_inside(profile, settings):
    led, plan = ofdmlab.Led(*settings), ofdmlab.Plan([2] * len(profile.data_carriers))
    chain = *sender(profile, plan), ofdmlab.optical_modulator(profile, led)
    light, _ = run_chain(random_bytes(2000), *chain)
    assert np.isrealobj(light) and (light.min(), light.max()) == (0, led.range)


@pytest.mark.parametrize("profile, settings", LINKS)
@pytest.mark.parametrize("snr_db", [20, 45])
def test_the_measured_sinr_follows_the_analysis(profile, settings, snr_db):
    led = ofdmlab.Led(*settings)
    measured, _ = errors_over_light(profile, led, snr_db)
    analysed = 1 / led.sinr(profile, snr_db, ROOM)
    assert abs(decibels(measured.mean() / analysed.mean())) < 0.3


def test_the_analysis_matches_the_closed_forms():
    tail, density = math.erfc(2 / 2**0.5) / 2, math.exp(-2) / (2 * math.pi) ** 0.5
    gain, power = 1 - 2 * tail, 1 - 2 * tail - 4 * density + 8 * tail
    expected = gain**2 / ((power - gain**2) * 254 / 256 + 1e-3)
    np.testing.assert_allclose(ofdmlab.Led("dco", 4).sinr(FULL_BAND, 30), expected, rtol=1e-4)
    np.testing.assert_allclose(ofdmlab.Led("aco", 100).sinr(ODD, 30), 1000 / 4, rtol=1e-4)


@pytest.mark.parametrize("compander, fall", [("constant", 1), ("linear", 0.5), ("root", 0.5)])
def test_a_compander_gives_the_peaks_its_density(compander, fall):
    tone = ofdmlab.Profile(fft_len=8192, cp_len=0, data_carriers=[1])
    signal = 3 * np.cos(2 * np.pi * np.arange(2048) / 8192)
    grid = np.eye(1, 8192, 4097) * 3 / 2**0.5
    led = ofdmlab.Led("cto", 4, compander=compander)
    level = run_chain(grid, ofdmlab.optical_modulator(tone, led))[0][:2048] - 2
    bent = (abs(level - signal) > 1e-5) & (level < 2)
    density = np.exp(-signal[bent] ** 2 / 2) / np.gradient(level[bent], signal[bent])
    assert signal[bent].max() == pytest.approx(2.5, abs=0.01)
    assert density[1] / density[-2] == pytest.approx(fall, rel=0.05)


@pytest.mark.parametrize("compander", ["constant", "linear", "root"])
def test_the_expander_leaves_only_the_clipping_beyond_its_reach(compander):
    led = ofdmlab.Led("cto", 4, compander=compander)
    measured, _ = errors_over_light(FULL_BAND, led, 100, "expander")
    wider = 1 / ofdmlab.Led("dco", 5).sinr(FULL_BAND, 100)
    assert abs(decibels(measured.mean() / wider.mean())) < 1
    measured, reported = errors_over_light(FULL_BAND, led, 35, "expander")
    assert abs(decibels(measured.mean() / reported.mean())) < 0.5


@pytest.mark.parametrize("profile, settings", [(FULL_BAND, ("dco", 4.5)), (ODD, ("aco", 2.25))])
@pytest.mark.parametrize("name", ["cs", "dar", "iec", "quasi-ml", "message-passing"])
def test_the_clipping_receivers_undo_the_led(profile, settings, name):
    plain, mitigated = (
        errors_over_light(profile, ofdmlab.Led(*settings), 50, one)[0] for one in ("none", name)
    )
    assert decibels(plain.mean() / mitigated.mean()) > (3 if name == "cs" else 6)


@pytest.mark.parametrize("profile, settings", LINKS)
def test_message_passing_undoes_deep_clipping_and_is_not_too_sure(profile, settings):
    led = ofdmlab.Led(*settings[:2], 1.5) if settings[2:] == (1,) else ofdmlab.Led(*settings)
    measured, reported = errors_over_light(profile, led, 40, "message-passing")
    assert decibels(np.median(errors_over_light(profile, led, 40)[0] / measured)) > 6
    assert decibels(np.median(measured / reported)) < 1


def test_basis_pursuit_finds_the_clipping_on_the_pilots():
    pilots = [carrier + 64 for carrier in ofdmlab.search_pilots(128, 30)[0] if carrier > -64]
    data = sorted(set(range(1, 128)) - set(pilots))
    profile = ofdmlab.Profile("optical", data_carriers=data, pilot_carriers=pilots)
    plain, sensed = (
        errors_over_light(profile, ofdmlab.Led("dco", 5), 60, name)[0] for name in ("none", "bpdn")
    )
    assert decibels(plain.mean() / sensed.mean()) > 10


@pytest.mark.parametrize("profile, settings", LINKS)
def test_a_file_returns_byte_for_byte_with_loading(profile, settings):
    led, data = ofdmlab.Led(*settings), random_bytes(3000)
    plan = ofdmlab.load(led.sinr(profile, 15, ROOM), "min-ber", rate=1, code="conv-1/2")
    output, _ = run_chain(
        data,
        *sender(profile, plan, 1000),
        ofdmlab.optical_modulator(profile, led),
        ofdmlab.optical_channel(profile, ROOM, 300),
        ofdmlab.optical_demodulator(profile, led, "expander" if "cto" in settings else "none"),
        ofdmlab.soft_demapper(profile),
        ofdmlab.bicm_deinterleaver(),
        ofdmlab.decoder(),
        ofdmlab.deframer(),
        chunk=333,
    )
    np.testing.assert_array_equal(output, data)


def test_the_direct_path_is_lambertian():
    room = ofdmlab.Room((6, 4, 3), (1, 2, 2.8), (2.5, 1, 0.8), 0, half_power_deg=30, area_cm2=2)
    order, distance = -1 / math.log2(math.cos(math.pi / 6)), math.hypot(1.5, 1, 2)
    expected = (order + 1) / (2 * math.pi * distance**2) * (2 / distance) ** (order + 1) * 2e-4
    np.testing.assert_allclose(room.gains, [expected, 0, 0, 0], rtol=1e-9)
    np.testing.assert_allclose(room.taps(FULL_BAND), [expected], rtol=1e-6)


def test_the_first_reflection_matches_a_fine_integration():
    along, height = np.meshgrid((np.arange(250) + 0.5) / 50, (np.arange(150) + 0.5) / 50)
    total = 0
    for away, beside in [(0.5, 1), (4.5, 1), (1, 0.5), (4, 0.5)]:  # the detector, from each wall
        first = (along - 2.5) ** 2 + 2.5**2 + (3 - height) ** 2
        second = (along - beside) ** 2 + away**2 + height**2
        seen = height / np.sqrt(second) > math.cos(math.radians(85))
        total += np.sum(seen * (3 - height) * 2.5 / first**2 * away * height / second**2)
    assert ROOM.gains[1] == pytest.approx(total * 0.8 * 1e-4 / (50 * np.pi) ** 2, rel=0.03)
    assert ROOM.taps(FULL_BAND).sum() == pytest.approx(ROOM.gains.sum(), rel=1e-5)


def test_between_black_walls_the_second_reflection_comes_by_floor_and_ceiling():
    white, grey = (ofdmlab.Room(walls=0, floor=f, ceiling=c) for f, c in ((1, 1), (0.3, 0.7)))
    assert grey.gains[1] == 0 and grey.gains[2] / white.gains[2] == pytest.approx(0.3 * 0.7)


def test_a_white_room_spreads_its_light_evenly():
    """After a few reflections, a detector gets about its share of the whole surface."""
    room = ofdmlab.Room((3, 3, 3), (1.5, 1.5, 3), (1.5, 1.5, 0), 3, 60, 90, 1, 1, 1, 1)
    assert room.gains[3] == pytest.approx(1e-4 / 54, rel=0.1)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: ofdmlab.optical_modulator(WIFI, ofdmlab.Led()), "carrier -26.*'dco'"),
        (lambda: ofdmlab.optical_modulator(FULL_BAND, ofdmlab.Led("aco")), "carrier 2.*'aco'"),
        (lambda: ofdmlab.optical_demodulator(ODD, ofdmlab.Led(), "expander"), "'expander'.*'dco'"),
        (lambda: ofdmlab.optical_demodulator(ODD, ofdmlab.Led(), "?"), "message-passing, expander"),
        (lambda: ofdmlab.Led("aco", bias=1), "bias is 1.*'aco'"),
        (lambda: ofdmlab.Led("dco", 4, 5), "bias is 5"),
        (lambda: ofdmlab.Led("cto", 2), "range.*'cto'"),
        (lambda: ofdmlab.Room(lamp=(9, 1, 3)), "lamp is 9"),
        (lambda: ofdmlab.Room(size=(5, 5)), "size has 2"),
        (lambda: ofdmlab.Room(reflections=4), "reflections is 4"),
        (lambda: ofdmlab.Room(reflections=0, field_of_view_deg=10).taps(ODD), "no light"),
        (lambda: ROOM.taps(ofdmlab.Profile("optical", sample_rate=1e10)), "outlast"),
    ],
)
def test_nonsense_is_refused(make, words):
    with pytest.raises(ValueError, match=words):
        make()
