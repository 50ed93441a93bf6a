# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that fail are blamed on their real cause."""

import re

import air
import flaws
import numpy as np
import pytest
from flaws import echoing, imbalanced, moving, off_tune, phase_noise

# The first words, the SNR, and the flaw. Noise keeps the blame beside a flaw that does little harm.
CAUSES = {
    "noise": ("too weak", 14, lambda x, _: x),
    "noise and short echoes": ("too weak", 15, lambda x, random: echoing(x, 2, random)),
    "noise and imbalance": ("too weak", 14, lambda x, _: imbalanced(off_tune(x), 2, 10)),
    "noise and some phase noise": ("too weak", 14, lambda x, random: phase_noise(x, 300, random)),
    "noise and slow movement": ("too weak", 14, lambda x, random: moving(x, 300, random)),
    "phase noise": ("phase noise", 45, lambda x, random: phase_noise(x, 8000, random)),
    "phase noise and short echoes": (
        "phase noise",
        28,
        lambda x, random: phase_noise(echoing(x, 2, random), 6000, random),
    ),
    "movement": ("movement", 40, lambda x, random: moving(x, 10_000, random)),
    "reverberation": ("long echoes", 40, lambda x, random: echoing(x, 12, random)),
    "one late echo": ("long echoes", 30, lambda x, _: x + 0.5 * np.roll(x, 30)),
    "soft amplifier": ("overdriven transmitter", 35, lambda x, _: flaws.compressed(x, 1)),
    "limiter and short echoes": (
        "overdriven transmitter",
        35,
        lambda x, random: echoing(flaws.compressed(x, 2, 20), 2, random),
    ),
    "neighbour": ("interference", 35, lambda x, random: x + flaws.band_noise(len(x), -5, random)),
    "bursts": ("interference", 35, lambda x, random: x + flaws.bursts(len(x), -3, random)),
}


def receiver_after(kind, flaw, snr_db, seed, mode=(6, "conv-3/4")):
    random, receiver = np.random.default_rng(seed), air.receiver_for(kind)
    sent = air.send_at_unit_power(kind, air.payloads(12, 600, seed), *mode)
    receiver.push(flaws.noisy(flaw(sent, random), snr_db, random) / 8)
    receiver.flush()
    return receiver


@pytest.mark.parametrize("cause", CAUSES)
def test_the_cause_is_named(cause):
    words, snr_db, flaw = CAUSES[cause]
    for seed in range(5):
        assert receiver_after("wifi", flaw, snr_db, seed).diagnosis().startswith(f"{words}:")
        named = receiver_after("802.11a", flaw, snr_db, seed).cause() or "too weak:"
        assert named.startswith(f"{words}:")


def test_a_cause_is_named_while_some_frames_arrive():
    text = receiver_after("wifi", lambda x, random: phase_noise(x, 2500, random), 35, 1).diagnosis()
    assert text.startswith("receiving:") and "The failures show phase noise:" in text


def test_the_wander_that_is_named_is_that_of_the_oscillator():
    text = receiver_after("wifi", CAUSES["phase noise"][2], 45, 1).diagnosis()
    per_symbol = np.degrees(np.sqrt(2 * np.pi * 8000 * 80 / flaws.RATE))
    assert float(re.search(r"([\d.]+) degrees", text)[1]) == pytest.approx(per_symbol, rel=0.25)


def test_an_interferer_that_hides_every_header_is_named():
    def flaw(sent, random):
        return sent + flaws.band_noise(len(sent), 10, random, (0.1, 0.3))

    for seed in range(5):
        assert "interference" in receiver_after("wifi", flaw, 35, seed).diagnosis()
