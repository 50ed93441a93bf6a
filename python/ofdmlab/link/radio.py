# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio as a device.

    Link Transmitter - [interpolate] - [Burst Padder or Timer] - sink
    Link Receiver ---- [mix, decimate] - [block DC] ------------ source

Each antenna has these two rows.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from gnuradio import blocks, fft, filter, gr, ofdmlab

from .device import ANTENNA_OPTIONS, Device, Port, keep_awake
from .drivers import LENGTH_TAG, Soapy, TooFewChannels, Uhd
from .gain_control import GainControl
from .radio_models import RTL_SDR, UNKNOWN, model_named
from .settings import Settings
from .tuning import Tuner

DRIVERS: dict[str, type[Soapy] | type[Uhd]] = {"soapy": Soapy, "uhd": Uhd}
STOPBAND_DB = 60
LEAST_TRANSITION = 0.1  # of the sample rate
MOST_SHAPED = 8  # of the oversampling; the rest is cheaper to interpolate
DC_POLE = 0.999
BUFFER_SECONDS = 0.1  # the radio must be served while a long frame is coded or decoded
PACKAGES = "`ofdmlab doctor` lists the drivers that are installed"


def _transition(profile: ofdmlab.Profile) -> float:
    """From the outermost carrier to its alias."""
    widest = max(abs(int(carrier)) for carrier in (*profile.data_carriers, *profile.pilot_carriers))
    return max(1 - 2 * (widest + 1) / int(profile.fft_len), LEAST_TRANSITION)


def _low_pass(profile: ofdmlab.Profile, oversampling: int, gain: float) -> Any:
    shape = fft.window.WIN_KAISER, 0.1102 * (STOPBAND_DB - 8.7)  # Kaiser's formula
    return filter.firdes.low_pass_2(
        gain, oversampling, 0.5, _transition(profile), STOPBAND_DB, *shape
    )


class Radio(Device):
    options = (
        *("frequency", "rx_frequency", "sample_rate", "oversampling", "lo_offset"),
        *("antenna", "tx_gain", "rx_gain", "rx_device", *ANTENNA_OPTIONS),
    )
    turnaround = 0.4
    lead_in_seconds, lead_out_seconds = 1.5, 0.3

    def __init__(self, graph: gr.top_block, settings: Settings) -> None:
        super().__init__(graph, settings)
        if settings.frequency is None:
            raise ValueError("a radio needs --frequency: one on which you may transmit")
        if settings.role == "tunnel" and settings.rx_frequency in (None, settings.frequency):
            raise ValueError(
                "both ends of a tunnel send at will, so each needs a --frequency of its own, "
                "and the other's as --rx-frequency"
            )
        self.hears_itself = settings.rx_frequency in (None, settings.frequency)
        self.transmitter = self._open(settings.device, True) if settings.transmits else None
        self.receiver = None
        if settings.listens:
            self.receiver = self._open(settings.rx_device or settings.device, False)
        tuners = [tuner for tuner in (self.transmitter, self.receiver) if tuner]
        self._choose_antennas(tuners)
        for tuner in tuners:
            tuner.verify()
        factor = self.transmitter.oversampling if self.transmitter else 1
        self.oversampling = max(n for n in range(1, MOST_SHAPED + 1) if factor % n == 0)
        print("; ".join(map(str, tuners)), file=sys.stderr)

    def _open(self, device: str, is_transmitter: bool) -> Tuner:
        settings, (kind, _, arguments) = self.settings, device.partition(":")
        if kind not in DRIVERS:
            raise ValueError(f"--rx-device is {kind!r}, but must be soapy or uhd")
        is_shared = settings.transmits and settings.listens and not settings.rx_device
        fix = "add --rx-device" if settings.role == "test" else "give both ends --one-way"
        if is_transmitter and model_named(arguments) is RTL_SDR:
            raise ValueError(f"an RTL-SDR cannot transmit; to receive with it, {fix}")
        try:
            driver = DRIVERS[kind](arguments, is_transmitter, settings.antennas)
            if settings.antennas > 1 and driver.model is not UNKNOWN:
                raise TooFewChannels  # Burst Padders would not keep step
        except (RuntimeError, KeyError, IndexError) as error:
            raise RuntimeError(f"cannot open the device {device}: {error}; {PACKAGES}") from None
        except TooFewChannels:
            if is_transmitter and settings.antennas == 1:
                raise ValueError(f"{device} cannot transmit; to receive with it, {fix}") from None
            raise ValueError(
                f"--antennas is {settings.antennas}, but {device} has fewer channels that "
                + ("transmit" if is_transmitter else "receive")
            ) from None
        if is_shared and not driver.model.is_full_duplex:
            # gr-soapy's source would turn it round in the midst of each burst.
            raise ValueError(f"{driver.model.name} cannot send and listen at once; {fix}")
        return Tuner(driver, settings, settings.oversampling)

    def _choose_antennas(self, tuners: list[Tuner]) -> None:
        for name in self.settings.antenna.split(",") if self.settings.antenna is not None else []:
            takers = [tuner.driver for tuner in tuners if name in tuner.driver.antennas()]
            if not takers:
                names = sorted({name for tuner in tuners for name in tuner.driver.antennas()})
                raise ValueError(f"--antenna is {name!r}, but must be one of {', '.join(names)}")
            for driver in takers:
                driver.set_antenna(name)

    def _widen_buffer(self, output: Port, oversampling: int) -> None:
        samples = BUFFER_SECONDS * self.settings.samples_per_second * oversampling
        block, port = output if isinstance(output, tuple) else (output, 0)
        block.set_min_output_buffer(port, min(max(int(samples), 8192), 1 << 22))

    def _follow(self, output: Port, chain: list[Any], oversampling: int) -> Port:
        for block in chain:
            self._widen_buffer(block, oversampling)
        return self.connect(output, *chain)

    def _to_sink(self, tuner: Tuner) -> list[Any]:
        model, chain = tuner.driver.model, []
        if (rest := tuner.oversampling // self.oversampling) > 1:
            taps = _low_pass(self.settings.profile, tuner.oversampling, rest)
            chain.append(filter.interp_fir_filter_ccf(rest, taps))
            chain.append(blocks.tagged_stream_multiply_length(8, LENGTH_TAG, rest))
        if model.buffer_samples:
            chain.append(ofdmlab.burst_padder(model.buffer_samples, model.buffers))
        return chain

    def _align(self, tuner: Tuner, outputs: list[Port]) -> list[Port]:
        """Several channels must start each burst on the same sample."""
        if isinstance(tuner.driver, Uhd):  # whose sink reads the tags of its first input alone
            timer = ofdmlab.burst_timer(tuner.driver.rate(), tuner.driver.seconds)
            return [self._follow(outputs[0], [timer], tuner.oversampling), *outputs[1:]]
        # gr-soapy's sink takes from every input as much as its first has, so one block feeds all.
        identity = np.eye(len(outputs)).tolist()
        aligned = self.ports_of(
            self.join(outputs, blocks.multiply_matrix_cc(identity, gr.TPP_ONE_TO_ONE))
        )
        for output in aligned:
            self._widen_buffer(output, tuner.oversampling)
        return aligned

    def attach_sink(self, transmitter: Any) -> None:
        assert self.transmitter
        tuner, outputs = self.transmitter, []
        for output in self.ports_of(transmitter):
            self._widen_buffer(output, self.oversampling)
            outputs.append(self._follow(output, self._to_sink(tuner), tuner.oversampling))
        self.join(self._align(tuner, outputs) if len(outputs) > 1 else outputs, tuner.driver.block)

    def _from_source(self, tuner: Tuner) -> list[Any]:
        profile, rate = self.settings.profile, self.settings.samples_per_second
        factor, chain = tuner.oversampling, []
        if 0 < abs(tuner.offset) / rate < (1 + _transition(profile)) / 2:
            chain.append(filter.iir_filter_ccf([1, -1], [1, -DC_POLE], False))
        if factor > 1:
            taps = _low_pass(profile, factor, 1)
            chain.append(
                filter.freq_xlating_fir_filter_ccf(factor, taps, -tuner.offset, factor * rate)
            )
        return chain

    def attach_source(self) -> list[Port]:
        assert self.receiver
        settings, tuner = self.settings, self.receiver
        self.gain_control = control = GainControl(
            tuner, settings.samples_per_second, is_automatic=settings.rx_gain is None
        )
        outputs, powers = [], []
        for output in self.ports_of(keep_awake(tuner.driver.block)):
            self._widen_buffer(output, tuner.oversampling)
            outputs.append(self._follow(output, self._from_source(tuner), tuner.oversampling))
            squares, stretches = control.make_branch()
            self._follow(output, [squares], tuner.oversampling)
            powers.append(self.connect(squares, stretches))
        self.connect(self.join(powers, control.loudest), control.recorder)
        return outputs
