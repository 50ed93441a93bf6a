# SPDX-License-Identifier: GPL-3.0-or-later
"""How long frames and bursts are, and how long to wait for them.

A frame's training and header, and a burst's turnaround, take the same time under any plan. So a
packet has as many bytes as fill a fixed number of symbols.
"""

from __future__ import annotations

import functools
import math

import numpy as np
from gnuradio import ofdmlab

from .device import Device

OPENING_PACKETS = 3  # queued before the first report says what the channel bears
# With its headers, a packet must fit a frame of 64 KiB.
LEAST_PACKET_BYTES, MOST_PACKET_BYTES = 100, 65000
OVERHEAD_SYMBOLS, DESCRIPTION_SYMBOLS = 7, 3  # the second with the rounding to whole symbols
SYMBOLS_WITHOUT_REPORTS = 40
SHORTEST_SHARE = 1 / 8  # of the device's frame
TUNNEL_BURST = 8


@functools.cache
def code_rate(code: str) -> float:
    bits = 12000
    return bits / len(ofdmlab.encode(np.zeros(bits, np.uint8), code))


def antenna_symbols(antennas: int) -> int:
    """What training and steering add to a frame. A fit to the presets, of which none needs more."""
    return (antennas - 1) * (2 * antennas + 5)


class Pacing:
    def __init__(self, device: Device) -> None:
        self._device, self._symbol_seconds = device, device.settings.symbol_seconds
        self._share, self._burst, self._burst_has_ended = 1.0, [1], True
        self.note_plan(device.settings.safest_plan, False)
        self.burst = device.burst
        steering = antenna_symbols(device.settings.antennas)
        self._overhead = OVERHEAD_SYMBOLS + steering
        reply_symbols = 12 + 6 * steering  # it carries the steering and each stream's SNR, slowly
        self.round_seconds = device.turnaround + reply_symbols * self._symbol_seconds
        if device.settings.role == "tunnel":  # a reply may wait behind the other end's burst
            self.burst = TUNNEL_BURST
            self.round_seconds += TUNNEL_BURST * 8 * device.first_packet_bytes / self.bit_rate
        frame_seconds = (device.frame_symbols + self._overhead) * self._symbol_seconds
        self.burst_seconds = self.burst * frame_seconds
        self.stall_seconds = frame_seconds + 3 * self.round_seconds
        self.report_seconds = 2 * self.burst_seconds + 4 * self.round_seconds

    def note_plan(self, plan: ofdmlab.Plan, has_reports: bool) -> None:
        self.plan, self._has_reports = plan, has_reports
        self.bit_rate = float(plan.bits.sum()) * code_rate(plan.code) / self._symbol_seconds

    def note_round(self, good: int, lost: int) -> None:
        """A channel that moves, or noise in bursts, takes long frames whatever their plan."""
        if 4 * lost > good:
            self._share = max(self._share / 2, SHORTEST_SHARE)
        elif not lost:
            self._share = min(self._share * 2, 1)

    def note_frame(self, length: int, ends_burst: bool) -> None:
        self._burst = [length] if self._burst_has_ended else [*self._burst, length]
        self._burst_has_ended = ends_burst

    @property
    def burst_bit_rate(self) -> float:
        """Of the latest burst, with its training. To ask again too early would drown the reply."""
        bits = 8 * sum(self._burst)
        symbols = len(self._burst) * (self._overhead + DESCRIPTION_SYMBOLS)
        return max(bits / (bits / self.bit_rate + symbols * self._symbol_seconds), 1)

    @property
    def packet_bytes(self) -> int:
        if self._has_reports:
            least, symbols = LEAST_PACKET_BYTES, self._share * self._device.frame_symbols
        else:
            least, symbols = self._device.first_packet_bytes, SYMBOLS_WITHOUT_REPORTS
        filling = int(self.bit_rate * symbols * self._symbol_seconds / 8)
        return min(max(filling, least), MOST_PACKET_BYTES)

    @property
    def packets_ahead(self) -> int:
        """A burst is on the air, and the next is ready."""
        is_open = self._has_reports or self._device.settings.one_way
        return 2 * self.burst if is_open else OPENING_PACKETS

    def frames_in(self, seconds: float, payload_bytes: int) -> int:
        frame_seconds = 8 * payload_bytes / self.bit_rate + self._overhead * self._symbol_seconds
        return math.ceil(seconds / frame_seconds)

    @property
    def streams(self) -> int:
        return len(self.plan.bits) // len(self._device.settings.profile.data_carriers)

    def __str__(self) -> str:
        streams = f"{self.streams} streams of " * (self.streams > 1)
        return f"{streams}{self.plan.bits.mean():.1f} bits per carrier, {self.plan.code}"
