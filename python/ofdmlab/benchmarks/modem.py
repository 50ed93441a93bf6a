# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole modem, between samples and packets of 500 bytes, on the `wifi` profile."""

from __future__ import annotations

import zlib
from functools import partial
from typing import Any, Callable

import numpy as np
from gnuradio import ofdmlab
from numpy.typing import NDArray

from ..files.pieces import HEADER, Piece
from ..ofdmlab_python import internal
from . import liquid
from . import modem_flowgraphs as flowgraphs
from . import modem_peers as peers
from . import rx_command
from .measure import Comparison, best_in_turns
from .modem_peers import Timer

_QPSK, _QAM64 = (2, "conv-1/2"), (6, "conv-3/4")
_GAP = 160
_SNR_DB, _PEER_SNR_DB = 30, 40  # uncoded peers need the margin
_BACKOFF_DB = 3
_PIECE_BYTES = 500 - HEADER.size
_RECORDED_FRAMES = 1000
_LIQUID = f"{liquid.NAME}, uncoded"


def _packets() -> list[bytes]:
    random = np.random.default_rng(1)
    return [random.bytes(500) for _ in range(100)]


def _noise(count: int) -> NDArray[Any]:
    return (np.random.default_rng(2).normal(0, 0.5**0.5, 2 * count).view(complex)).astype("c8")


def _channel(frames: list[NDArray[Any]], snr_db: float, amplifier: Any = None) -> NDArray[Any]:
    """With two symbols between frames, and a carrier offset of 0.2 spacings."""
    samples = np.pad(np.concatenate([np.pad(frame, (_GAP, 0)) for frame in frames]), 10 * _GAP)
    samples /= np.concatenate(frames).std()
    samples = amplifier(samples) if amplifier else samples
    turn = np.exp(2j * np.pi * 0.2 / peers.FFT_LEN * np.arange(len(samples)))
    return (samples * turn + _noise(len(samples)) * 10 ** (-snr_db / 20)).astype("c8")


_peer_channel = partial(_channel, snr_db=_PEER_SNR_DB)


def _transmitter(bits: int, code: str) -> Callable[[bytes], NDArray[Any]]:
    transmitter = internal.FrameTransmitter(ofdmlab.Profile("wifi"))
    plan = ofdmlab.Plan([bits] * 48, code=code)
    return lambda packet: transmitter.transmit(packet, plan)


def _heard(mode: tuple[int, str], amplifier: Any = None) -> NDArray[Any]:
    return _channel(list(map(_transmitter(*mode), _packets())), _SNR_DB, amplifier)


def _delivered(receiver: Any, samples: NDArray[Any]) -> list[bytes]:
    frames = receiver.push(samples) + receiver.flush()
    return [frame["payload"] for frame in frames if frame["crc_ok"]]


def _receiver(samples: NDArray[Any], packets: list[bytes]) -> Timer:
    """As for liquid-dsp, the packets are checked once, and go to Python only then."""
    receiver = internal.FrameReceiver(ofdmlab.Profile("wifi"))
    peers.require_packets("our receiver", _delivered(receiver, samples), packets)

    def receive() -> None:
        if receiver.count_good(samples) < 0.95 * len(packets):
            raise RuntimeError("our receiver lost frames, so it was not timed")

    return peers.timer_of(receive, len(samples), calls=3)


def _compare(ours: Timer, peer_name: str, settings: list[Timer]) -> Comparison:
    """The peer has the fastest of its settings, and none if it is absent."""
    rate, *others = (1e-6 / seconds for seconds in best_in_turns(ours, *settings))
    return Comparison("MS/s", rate, max(others, default=None), peer_name if others else None)


def _beside_stock(samples: NDArray[Any], algorithm: str) -> Comparison:
    stock = _peer_channel(flowgraphs.stock_frames(_packets()))
    return flowgraphs.compare(samples, stock, _packets(), algorithm)


def _beside_liquid(ours: Timer, *settings: Callable[[], Timer]) -> Comparison:
    return _compare(ours, _LIQUID, [make() for make in settings if liquid.is_installed()])


def receiver_beside_stock() -> Comparison:
    return _beside_stock(_heard(_QPSK), "none")


def receiver_beside_liquid(mode: tuple[int, str], modulations: list[str]) -> Comparison:
    return _beside_liquid(
        _receiver(_heard(mode), _packets()),
        *(partial(peers.liquid_receiver, name, _packets(), _peer_channel) for name in modulations),
    )


def receiver_beside_fft() -> Comparison:
    with peers.fftw_alone() as fft:
        return _compare(_receiver(_heard(_QPSK), _packets()), "FFTW alone", [fft] if fft else [])


def clipping_receiver() -> Comparison:
    """64-QAM 5/6 behind a limiter that the receiver must learn. Few frames arrive unaided."""
    samples = _heard((6, "conv-5/6"), ofdmlab.Amplifier("limiter", _BACKOFF_DB))
    unaided = _delivered(internal.FrameReceiver(ofdmlab.Profile("wifi")), samples)
    if len(unaided) > 0.15 * len(_packets()):
        raise RuntimeError("the frames need no clipping receiver, so it was not timed")
    return _beside_stock(samples, "message-passing")


def command_beside_stock() -> Comparison:
    """Both read a file of floats. Ours is checked by the file that it rebuilds from the frames."""
    content = np.random.default_rng(1).bytes(_PIECE_BYTES * _RECORDED_FRAMES)
    pieces = [
        Piece(zlib.crc32(content), len(content), first, content[first : first + _PIECE_BYTES])
        for first in range(0, len(content), _PIECE_BYTES)
    ]
    transmit = _transmitter(*_QPSK)
    ours = _channel([transmit(piece.pack()) for piece in pieces], _SNR_DB)
    stock = _peer_channel(flowgraphs.stock_frames(_packets()))
    return rx_command.compare(ours, content, stock, _packets())


def search() -> Comparison:
    noise = _noise(1 << 20)
    return _beside_liquid(_receiver(noise, []), partial(peers.liquid_search, noise))


def transmitter() -> Comparison:
    packets, transmit = _packets(), _transmitter(*_QPSK)
    receiver = internal.FrameReceiver(ofdmlab.Profile("wifi"))
    peers.require_packets("our transmitter", _delivered(receiver, _heard(_QPSK)), packets)
    return _beside_liquid(
        peers.timer_of(lambda: transmit(packets[0]), len(transmit(packets[0])), len(packets)),
        partial(peers.liquid_transmitter, "qpsk", packets, _peer_channel),
    )


BENCHMARKS = {
    "receiver-qpsk-stock": receiver_beside_stock,
    "receiver-qpsk-command": command_beside_stock,
    "receiver-qpsk-liquid": partial(receiver_beside_liquid, _QPSK, ["qpsk"]),
    "receiver-qpsk-fft": receiver_beside_fft,
    "receiver-64qam": partial(receiver_beside_liquid, _QAM64, ["qpsk", "qam64"]),
    "receiver-message-passing": clipping_receiver,
    "receiver-noise": search,
    "transmitter": transmitter,
}
