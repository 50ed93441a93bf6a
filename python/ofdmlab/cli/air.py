# SPDX-License-Identifier: GPL-3.0-or-later
"""The two kinds of frame that `tx` and `rx` know, behind one interface."""

from __future__ import annotations

import argparse
import struct
from typing import Any, Iterable, Iterator

from gnuradio import ofdmlab

from ..files.pieces import HEADER, Piece
from .own_profile import add_profile_option, profile_of

WIFI, WIFI_N, WIFI_P = "802.11a", "802.11n", "802.11p"
Frame = dict[str, Any]


def add_waveform_options(parser: argparse.ArgumentParser, *more_standards: str) -> None:
    group = parser.add_mutually_exclusive_group()
    add_profile_option(group, "wifi; WAV: audio")
    group.add_argument(
        "--standard",
        type=str.lower,
        choices=[WIFI, "802.11g", WIFI_N, *more_standards],
        help="in place of our own frames; a and g are the same, and n also receives those",
    )
    parser.add_argument("--oversampling", type=int, metavar="N", help="default: 1")


class OwnFrames:
    """The frames of Link Transmitter and Link Receiver."""

    default_piece_bytes, max_piece_bytes = 500, 65536

    def __init__(self, profile: str, oversampling: int | None = None) -> None:
        self.profile = self.band = profile_of(profile, oversampling)
        self.labels = {"profile": profile, "oversampling": self.profile.oversampling}
        self.sample_rate = self.profile.sample_rate * self.profile.oversampling
        self.default_gap = 2 * self.profile.symbol_samples

    piece_in = staticmethod(Piece.unpack)

    @staticmethod
    def diagnose(receiver: Any) -> str:
        return str(receiver.diagnosis())


class WifiFrames:
    """Broadcast data frames, with an EtherType that IEEE 802 keeps for experiments."""

    _ADDRESS = bytes.fromhex("020000000001")  # locally administered
    _MAC = struct.Struct("<HH6s6s6sH")
    _DATA_FRAME = 0x0008
    _SNAP = bytes.fromhex("aaaa03 000000 88b5")
    _CHECKSUM_BYTES = 4

    usual_rate = 20e6
    max_psdu_bytes = 4095
    default_piece_bytes = 1400
    max_piece_bytes = max_psdu_bytes - _MAC.size - len(_SNAP) - HEADER.size - _CHECKSUM_BYTES

    def __init__(self, oversampling: int | None = None, standard: str = WIFI) -> None:
        rate = self.usual_rate / (2 if standard == WIFI_P else 1)
        self.profile = ofdmlab.Profile("wifi", sample_rate=rate)  # as the receiver sees it
        edges = [-28, -27, 27, 28] if standard == WIFI_N else []
        self.band = ofdmlab.Profile(  # all the carriers that a frame may have
            "wifi", sample_rate=rate, data_carriers=[*self.profile.data_carriers, *edges]
        )
        self.standard = standard if standard in (WIFI_N, WIFI_P) else WIFI
        self.oversampling = factor = ofdmlab.Profile("wifi", oversampling).oversampling
        self.labels: dict[str, Any] = {"standard": self.standard}
        if factor > 1:
            self.labels["oversampling"] = factor
        self.sample_rate = rate * factor
        self.default_gap = 320 * factor  # the short interframe space

    def mpdus(self, pieces: Iterable[Piece]) -> Iterator[bytes]:
        """Without their checksums."""
        addresses = b"\xff" * 6, self._ADDRESS, self._ADDRESS
        for number, piece in enumerate(pieces):
            header = self._MAC.pack(self._DATA_FRAME, 0, *addresses, number % 4096 << 4)
            yield header + self._SNAP + piece.pack()

    def piece_in(self, psdu: bytes) -> Piece | None:
        body = psdu[self._MAC.size : -self._CHECKSUM_BYTES]
        return Piece.unpack(body[len(self._SNAP) :]) if body.startswith(self._SNAP) else None

    def diagnose(self, receiver: Any) -> str:
        counts = receiver.counts()
        if counts["failed_frames"]:
            cause = receiver.cause() or "the signal is too weak, or cut short"
            failed = "some checksums" if counts["good_frames"] else "every checksum"
            return f"{failed} failed: {cause}"
        if counts["newer_frames"]:
            kind = "that cannot be decoded" if self.standard == WIFI_N else "of 802.11n or later"
            return f"there are only {counts['newer_frames']} frames {kind}"
        if counts["bad_headers"]:
            return "there are preambles, but no valid header: the signal is too weak or distorted"
        return "there is no 802.11a/g preamble: check the format and the sample rate"
