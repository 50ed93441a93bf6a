# SPDX-License-Identifier: GPL-3.0-or-later
"""Message passing against its textbook form, which is docs/message-passing.md in numpy, and the
modem's short cut on a link that always needs it."""

import air
import numpy as np
import pytest
from gnuradio import ofdmlab
from support import WIFI

LEVELS = np.arange(-7, 8, 2) / np.sqrt(42)
POINTS = np.add.outer(LEVELS, 1j * LEVELS).ravel()


def moments(pairs, precision, information, log_likelihood=0):
    """Each row of `pairs` lists candidates (x, d). Returns the rows' means and mean covariance."""
    log_weights = log_likelihood + np.real(
        np.sum(pairs.conj() * (2 * information[:, None] - pairs @ precision.T), axis=2)
    )
    weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    means = np.sum(weights[..., None] * pairs, axis=1)
    errors = (pairs - means[:, None]).reshape(-1, 2)
    return means, errors.T * weights.ravel() @ errors.conj() / len(pairs)


def on_carriers(precision, information, heard, noise):
    """Given a point, the distortion is Gaussian, and so its mean stands for it."""
    x, y = np.broadcast_arrays(POINTS, heard[:, None])
    variance = 1 / (precision[1, 1].real + 1 / noise)
    d = variance * (information[:, 1:] - precision[1, 0] * x + (y - x) / noise)
    log_likelihood = -abs(y - x - d) ** 2 / noise
    means, covariance = moments(np.stack([x, d], 2), precision, information, log_likelihood)
    return means, covariance + np.diag([0, variance])


def on_samples(precision, information, amplifier):
    """A plain sum over the complex plane, around the message's mean."""
    covariance = np.linalg.inv(precision)
    axis = np.linspace(-3, 3, 41) * np.sqrt(covariance[0, 0].real)
    x = (information @ covariance[0])[:, None] + np.add.outer(axis, 1j * axis).ravel()
    d = amplifier(x.ravel()).reshape(x.shape) - x
    return moments(np.stack([x, d], 2), precision, information)


def extrinsic(means, covariance, precision, information, transform):
    total = np.linalg.inv(covariance)
    return total - precision, transform(means @ total.T - information, axis=0, norm="ortho")


def with_margin(noise, precision):
    """The receiver counts 15% of the distortion's variance as more noise."""
    return noise + 0.15 / precision[1, 1].real


def textbook_iteration(heard, noise, amplifier):
    """What one iteration knows of each subcarrier, apart from its constellation."""
    amplitudes = np.linspace(0, 4, 400)
    density, output = amplitudes * np.exp(-(amplitudes**2)), amplifier(amplitudes + 0j)
    gain = np.average(output * amplitudes, weights=density)
    distortion = np.average(abs(output - gain * amplitudes) ** 2, weights=density)
    residual = np.array([1 - gain, 1])  # of Bussgang's model, whose variance the receiver doubles
    message = np.outer(residual.conj(), residual) / (2 * distortion), np.zeros((len(heard), 2))

    posterior = on_carriers(*message, heard, with_margin(noise, message[0]))
    message = extrinsic(*posterior, *message, np.fft.ifft)
    precision, information = extrinsic(*on_samples(*message, amplifier), *message, np.fft.fft)
    noise = with_margin(noise, precision)
    return np.linalg.solve(precision + 1 / noise, information.T + heard / noise)[0]


@pytest.mark.parametrize(
    "model, backoff_db, snr_db", [("limiter", 2, 24), ("rapp", 3, 27), ("saleh", 5, 22)]
)
def test_an_iteration_is_the_textbooks(model, backoff_db, snr_db):
    profile, amplifier = ofdmlab.Profile("full256"), ofdmlab.Amplifier(model, backoff_db)
    plan, noise = ofdmlab.Plan([6] * 256, code="none"), 10 ** (-snr_db / 10)
    sent = np.random.default_rng(3).choice(POINTS, 256)
    heard = np.fft.fft(amplifier(np.fft.ifft(sent, norm="ortho")), norm="ortho")
    heard += air.noise(256, noise)
    (ours,), (plain,) = (
        ofdmlab.mitigate([heard], profile, plan, name, amplifier, snr_db, iterations=1)[0]
        for name in ("message-passing", "none")
    )
    textbook = textbook_iteration(heard, noise, amplifier)
    assert np.linalg.norm(textbook - sent) < 0.9 * np.linalg.norm(plain - sent)
    assert np.linalg.norm(ours - textbook) < 0.03 * np.linalg.norm(plain - textbook)


@pytest.mark.parametrize("is_known", [True, False], ids=["known", "learnt"])
def test_no_frame_is_lost_when_a_run_of_clipped_frames_ends(is_known):
    """After eight, the receiver starts with mitigation and the curve that it has. Each change
    here comes on a frame that it treats so."""
    packets, plan = air.payloads(40, 300), ofdmlab.Plan([6] * 48, code="conv-5/6")
    drives = [(3, packets[:12]), (20, packets[12:15]), (3, packets[15:27])]
    drives += [] if is_known else [(1.5, packets[27:])]
    sent = np.concatenate([air.limit(air.send(WIFI, part, plan), db) for db, part in drives])
    heard = air.propagate(sent, 30, offset=0.003)
    amplifier = ofdmlab.Amplifier("limiter", 3) if is_known else None
    frames = air.receive(WIFI, heard, receiver="message-passing", amplifier=amplifier)
    assert air.delivered(frames) == [packet for _, part in drives for packet in part]
    assert len(air.delivered(air.receive(WIFI, heard))) < 10
