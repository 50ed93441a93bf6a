# SPDX-License-Identifier: GPL-3.0-or-later
"""AFF3CT 3's fastest decoders, which hold one codeword in each SIMD lane, as functions."""

from __future__ import annotations

import ctypes
import os
import shlex
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

# AFF3CT has no Python interface. Each function here sets up a decoder, which decode() then runs.
_ADAPTER = """
#include <Module/Decoder/LDPC/BP/Horizontal_layered/ONMS/\
Decoder_LDPC_BP_horizontal_layered_ONMS_inter.hpp>
#include <Module/Decoder/RSC/BCJR/Inter/Decoder_RSC_BCJR_inter_very_fast.hpp>
#include <Module/Decoder/Turbo/Decoder_turbo_fast.hpp>
#include <Module/Encoder/RSC/Encoder_RSC_generic_sys.hpp>
#include <Tools/Code/Turbo/Post_processing_SISO/Scaling_factor/Scaling_factor_vec.hpp>
#include <Tools/Interleaver/LTE/Interleaver_core_LTE.hpp>
#include <functional>
#include <numeric>

using namespace aff3ct;

static std::function<void(const void *, void *, int)> run;

template <class T> void keep(std::shared_ptr<module::Decoder_SIHO<T, T>> decoder)
{
    decoder->set_n_frames(mipp::N<T>());
    run = [=](const void *levels, void *bits, int blocks) {
        for (int first = 0; first < blocks; first += mipp::N<T>()) {
            decoder->decode_siho((const T *)levels + first * decoder->get_N(),
                                 (T *)bits + first * decoder->get_K(), -1, false);
        }
    };
}

template <class T> void turbo(int size, int iterations)
{
    static tools::Interleaver_core_LTE<> permutation(size);
    module::Encoder_RSC_generic_sys<T> encoder(size, 2 * size + 6, true, {013, 015});
    module::Decoder_RSC_BCJR_inter_very_fast<T, T, tools::max_i<T>> bcjr(size,
                                                                        encoder.get_trellis());
    auto decoder = std::make_shared<module::Decoder_turbo_fast<T, T>>(
        size, 3 * size + 12, iterations, bcjr, bcjr, module::Interleaver<T>(permutation));
    decoder->add_post_processing(tools::Scaling_factor_vec<T, T>(iterations));
    keep<T>(decoder);
}

extern "C" void turbo_8(int size, int iterations) { turbo<int8_t>(size, iterations); }
extern "C" void turbo_16(int size, int iterations) { turbo<int16_t>(size, iterations); }

extern "C" void ldpc(const char *checks, int rows, int length, int iterations, int stop_early)
{
    tools::Sparse_matrix matrix(length, rows);
    for (int i = 0; i < rows * length; i++) {
        if (checks[i]) {
            matrix.add_connection(i % length, i / length);
        }
    }
    std::vector<unsigned> message(length - rows);
    std::iota(message.begin(), message.end(), 0);
    using decoder = module::Decoder_LDPC_BP_horizontal_layered_ONMS_inter<int16_t, int16_t>;
    keep<int16_t>(std::make_shared<decoder>(length - rows, length, iterations, matrix, message,
                                            1.f, /* offset */ 2, stop_early));
}

extern "C" void decode(const void *levels, void *bits, int blocks) { run(levels, bits, blocks); }
"""

BLOCKS = 64  # as many as any register has lanes; a decoder takes a multiple of this
_ALIGNMENT = 64

Decoder = Callable[[], NDArray[Any]]


@cache
def _adapter() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "adapter.so")
        command = ["c++", "-O3", "-shared", "-fPIC", "-o", str(library), "-x", "c++", "-"]
        flags = ["-x", "none", "-Wl,--no-undefined", *shlex.split(os.environ["AFF3CT_FLAGS"])]
        result = subprocess.run(command + flags, input=_ADAPTER, capture_output=True, text=True)
        if result.returncode != 0:
            raise ValueError(f"AFF3CT_FLAGS does not lead to AFF3CT 3:\n{result.stderr[:1000]}")
        return ctypes.CDLL(str(library))


def is_given() -> bool:
    return bool(os.environ.get("AFF3CT_FLAGS"))


def _aligned(shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _ALIGNMENT, np.uint8)
    return np.ndarray(shape, dtype, memory.data, -memory.ctypes.data % _ALIGNMENT)


def _decoder(soft_bits: NDArray[Any], size: int, dtype: type, decimals: int) -> Decoder:
    """AFF3CT's simulator gives its decoders 6-bit levels of log P(0)/P(1)."""
    levels, bits = _aligned(soft_bits.shape, dtype), _aligned((len(soft_bits), size), dtype)
    levels[:] = np.round(-soft_bits * 2**decimals).clip(-31, 31)

    def decode() -> NDArray[Any]:
        _adapter().decode(levels.ctypes, bits.ctypes, len(levels))
        return bits

    return decode


def turbo(soft_bits: NDArray[Any], iterations: int, metric_bits: int) -> Decoder:
    """For a row of LLRs per block. It serves until the next decoder is made."""
    size = (soft_bits.shape[1] - 12) // 3
    body, tails = soft_bits[:, :-12], soft_bits[:, -12:]
    by_stream = [body[:, 0::3], tails[:, 0:6:2], body[:, 1::3], tails[:, 1:6:2]]
    by_stream += [tails[:, 6::2], body[:, 2::3], tails[:, 7::2]]
    _adapter()[f"turbo_{metric_bits}"](size, iterations)
    dtype, decimals = {8: (np.int8, 2), 16: (np.int16, 3)}[metric_bits]
    return _decoder(np.hstack(by_stream), size, dtype, decimals)


def ldpc(
    soft_bits: NDArray[Any], checks: NDArray[np.uint8], iterations: int, stop_early: bool
) -> Decoder:
    """The same for layered offset min-sum, which AFF3CT has with 16 bits and not with 8."""
    rows, length = checks.shape
    _adapter().ldpc(checks.tobytes(), rows, length, iterations, stop_early)
    return _decoder(soft_bits, length - rows, np.int16, 2)
