# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo and LDPC decoders beside AFF3CT, IT++ and gr-fec."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from gnuradio import fec, ofdmlab
from numpy.typing import NDArray

from ..ofdmlab_python import internal
from . import aff3ct
from .measure import (
    Comparison,
    best_in_turns,
    output_of,
    require_right,
    seconds_per_call,
    seconds_per_pass,
    time_calls,
)

_TURBO_BITS, _TURBO_ITERATIONS = 6144, 6
_LDPC_BITS, _LDPC_LENGTH = 972, 1944

# IT++ has no Python interface. This reads soft bits, and prints its best time and then the bits.
_ITPP_PROGRAM = f"""
#include <itpp/comm/turbo.h>
#include <ctime>
#include <iostream>

int main()
{{
    const itpp::ivec generators = "11 13";
    itpp::Turbo_Codec codec;
    codec.set_parameters(generators, generators, 4,
                         itpp::lte_turbo_interleaver_sequence({_TURBO_BITS}),
                         {_TURBO_ITERATIONS}, "LOGMAX", 0.75, false);
    codec.set_scaling_factor(-1);
    itpp::vec soft(3 * {_TURBO_BITS} + 12);
    for (int i = 0; i < soft.size(); i++) {{
        std::cin >> soft[i];
    }}
    itpp::bvec bits;
    double best = 1e9;
    for (int run = 0; run < 30; run++) {{
        const std::clock_t start = std::clock();
        codec.decode(soft, bits);
        best = std::min(best, double(std::clock() - start) / CLOCKS_PER_SEC);
    }}
    std::cout << best;
    for (int i = 0; i < bits.size(); i++) {{
        std::cout << ' ' << bits[i];
    }}
}}
"""


def _received(code: str, count: int, ebn0_db: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Bits, and the LLRs of their BPSK samples."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, count)
    sent = 2.0 * ofdmlab.encode(bits, code) - 1
    deviation = (2 * count / len(sent) * 10 ** (ebn0_db / 10)) ** -0.5
    return bits, (2 / deviation**2 * random.normal(sent, deviation)).astype(np.float32)


def _itpp_seconds(soft: NDArray[Any], bits: NDArray[Any]) -> float | None:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "itpp-turbo")
        try:
            subprocess.run(
                ["c++", "-O2", "-x", "c++", "-", "-o", str(program), "-litpp"],
                input=_ITPP_PROGRAM.encode(),
                capture_output=True,
                check=True,
            )
        except (OSError, subprocess.CalledProcessError):
            print("timing IT++ needs a C++ compiler and libitpp-dev", file=sys.stderr)
            return None
        seconds, *decoded = subprocess.check_output(
            [program], input=" ".join(map(str, soft)), text=True
        ).split()
    require_right("IT++", np.array(decoded, int), bits)
    return float(seconds)


def turbo() -> Comparison:
    """K = 6144, rate 1/3. Both run 6 iterations of scaled max-log, and neither stops early."""
    bits, soft = _received("turbo-lte", _TURBO_BITS, 1.0)
    decode = partial(ofdmlab.decode, soft, "turbo-lte", _TURBO_BITS, _TURBO_ITERATIONS, False)
    require_right("our decoder", decode(), bits)
    ours = _TURBO_BITS / seconds_per_call(decode, 100) / 1e6
    peer = _itpp_seconds(soft, bits)
    if peer is None:
        return Comparison("Mbit/s", ours, None, None)
    return Comparison("Mbit/s", ours, _TURBO_BITS / peer / 1e6, "IT++ Turbo_Codec")


def _alist(checks: NDArray[Any]) -> str:
    """MacKay's format for a sparse matrix."""
    lists = [[np.flatnonzero(line) + 1 for line in side] for side in (checks.T, checks)]
    lines: list[Any] = [
        checks.shape[::-1],
        [max(map(len, side)) for side in lists],
        *[[len(line) for line in side] for side in lists],
        *lists[0],
        *lists[1],
    ]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def ldpc() -> Comparison:
    """Length 1944, rate 1/2, at an Eb/N0 of 2.5 dB. Both stop once every check holds."""
    bits, soft = _received("ldpc-1/2", _LDPC_BITS, 2.5)
    decode = partial(ofdmlab.decode, soft, "ldpc-1/2", _LDPC_BITS)
    require_right("our decoder", decode(), bits)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "checks.alist")
        path.write_text(_alist(internal.parity_checks("ldpc-1/2", _LDPC_LENGTH)))
        encoder = fec.encoder(fec.ldpc_encoder_make(str(path)), 1, 1)
        kernel = fec.ldpc_decoder.make(str(path), max_iterations=40)

    # gr-fec puts the message in other columns, so it gets its own codeword with the same noise.
    theirs = output_of(encoder, np.tile(bits, 3).astype(np.uint8), "uint8")[:_LDPC_LENGTH]
    samples = np.where(theirs == ofdmlab.encode(bits, "ldpc-1/2"), soft, -soft)

    def peer() -> Any:
        return fec.decoder(kernel, 4, 1)

    require_right(
        "ldpc_decoder", output_of(peer(), np.tile(samples, 3), "uint8")[:_LDPC_BITS], bits
    )
    return Comparison(
        "Mbit/s",
        _LDPC_BITS / seconds_per_call(decode, 500) / 1e6,
        _LDPC_BITS / seconds_per_pass(peer, samples, 4) / 1e6,
        "gr-fec ldpc_decoder",
    )


def _beside_aff3ct(
    bits: NDArray[Any], ours: aff3ct.Decoder, make_peer: Callable[[], aff3ct.Decoder], name: str
) -> Comparison:
    require_right("our decoder", ours(), bits)
    if not aff3ct.is_given():
        return Comparison("Mbit/s", len(bits) / seconds_per_call(ours, 3) / 1e6, None, None)
    peer = make_peer()
    require_right("AFF3CT", peer().ravel() != 0, bits)
    seconds = best_in_turns(partial(time_calls, ours, 3), partial(time_calls, peer, 3), turns=30)
    return Comparison("Mbit/s", len(bits) / seconds[0] / 1e6, len(bits) / seconds[1] / 1e6, name)


def turbo_blocks(metric_bits: int) -> Comparison:
    """As `turbo`, on a long frame. AFF3CT has metrics of so many bits."""
    bits, soft = _received("turbo-lte", aff3ct.BLOCKS * _TURBO_BITS, 1.0)
    return _beside_aff3ct(
        bits,
        partial(ofdmlab.decode, soft, "turbo-lte", len(bits), _TURBO_ITERATIONS, False),
        partial(aff3ct.turbo, soft.reshape(aff3ct.BLOCKS, -1), _TURBO_ITERATIONS, metric_bits),
        f"AFF3CT, {metric_bits} bits",
    )


def ldpc_blocks(iterations: int, stop_early: bool) -> Comparison:
    """As `ldpc`, on a long frame."""
    bits, soft = _received("ldpc-1/2", 8 * aff3ct.BLOCKS * _LDPC_BITS, 2.5)
    checks = internal.parity_checks("ldpc-1/2", _LDPC_LENGTH)
    return _beside_aff3ct(
        bits,
        partial(ofdmlab.decode, soft, "ldpc-1/2", len(bits), iterations, stop_early),
        partial(aff3ct.ldpc, soft.reshape(-1, _LDPC_LENGTH), checks, iterations, stop_early),
        "AFF3CT, 16 bits",
    )


BENCHMARKS = {
    "turbo": turbo,
    "turbo-aff3ct-8": partial(turbo_blocks, 8),
    "turbo-aff3ct-16": partial(turbo_blocks, 16),
    "ldpc": ldpc,
    "ldpc-aff3ct-early": partial(ldpc_blocks, 40, True),
    "ldpc-aff3ct-10": partial(ldpc_blocks, 10, False),
}
