# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user asks of one end of a link. None leaves a choice to the device."""

from __future__ import annotations

from dataclasses import dataclass

from gnuradio import ofdmlab

from ..files.samples import SOUND_RATE

LEVEL_DB = -12.0  # Link Transmitter's default, which leaves room for the peaks


@dataclass(frozen=True)
class Settings:
    profile: ofdmlab.Profile
    role: str  # send, receive, tunnel or test
    device: str = "zmq"  # a kind, and after a colon what its driver needs
    one_way: bool = False
    bits: int = 1
    receiver: str = "none"
    tracking: str = "none"
    excise: bool = False
    loading: str | None = None
    rx_device: str | None = None
    frequency: float | None = None
    rx_frequency: float | None = None
    sample_rate: float | None = None
    oversampling: int | None = None
    lo_offset: float | None = None
    antenna: str | None = None
    tx_gain: float | None = None
    rx_gain: float | None = None
    volume: float = 1
    port: int = 5770
    snr_db: float | None = None
    antennas: int = 1  # in each direction: a B210 cannot send on one and listen on two
    mimo: str | None = None
    detector: str = "mmse"

    @property
    def kind(self) -> str:
        return self.device.partition(":")[0]

    @property
    def transmits(self) -> bool:
        return self.role != "receive" or not self.one_way

    @property
    def listens(self) -> bool:
        return self.role != "send" or not self.one_way

    @property
    def scheme(self) -> str:
        """Of this end's frames. A receiver's replies are short, and nothing reports on them."""
        if self.role == "receive":
            return "alamouti"
        return self.mimo or ("alamouti" if self.one_way or self.role == "test" else "svd")

    def uniform_plan(self, bits: int) -> ofdmlab.Plan:
        streams = self.antennas if self.scheme == "multiplexing" else 1
        return ofdmlab.Plan([bits] * streams * len(self.profile.data_carriers))

    @property
    def safest_plan(self) -> ofdmlab.Plan:
        return self.uniform_plan(self.bits)

    @property
    def samples_per_second(self) -> float:
        """Of the frames, before any oversampling."""
        return float(self.profile.sample_rate if self.kind == "audio" else self.sample_rate or 1e6)

    @property
    def symbol_seconds(self) -> float:
        return float(self.profile.symbol_samples / self.samples_per_second)

    @property
    def sound_rate(self) -> int:
        return round(self.sample_rate or SOUND_RATE)
