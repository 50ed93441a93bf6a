# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays of numbers from NumPy's .npy and MATLAB's .mat files. Neither can run code here."""

from __future__ import annotations

import io
import math
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, BinaryIO, Callable, Collection

import numpy as np
from numpy.typing import NDArray

from . import matlab
from .text import FilePath, open_binary

SUFFIXES = (".npy", ".mat")
MAX_VALUES = 1 << 25
_MAX_BYTES = 16 * MAX_VALUES + (1 << 20)  # complex doubles, and room for headers


def is_matlab(path: FilePath) -> bool:
    return Path(path).suffix.lower() == ".mat"


def map_npy(path: FilePath, file: BinaryIO) -> Callable[[], NDArray[Any]]:
    """A function that maps the array afresh, so that no pages stay in memory between its uses."""
    try:
        is_old = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        )
        shape, by_columns, dtype = read_header(file)
    except Exception:  # the header is parsed as Python text, which fails in many ways
        raise ValueError(f"{path} is not a NumPy array file; save it with numpy.save") from None
    if dtype.kind not in "iufc":
        raise ValueError(f"{path} holds values of type {dtype}, but must hold numbers")
    if min(shape, default=1) < 1:
        raise ValueError(f"{path} holds an array of shape {shape}, which has no values")
    offset = file.tell()
    if os.fstat(file.fileno()).st_size - offset < math.prod(shape) * dtype.itemsize:
        raise ValueError(f"{path} is cut short: it ends before its {math.prod(shape)} values do")
    shape = tuple(size for size in shape if size > 1) or (1,)
    return lambda: np.memmap(file, dtype, "r", offset, shape, "F" if by_columns else "C")


def read_variables(path: FilePath, preferred: Collection[str]) -> dict[str, NDArray[Any]]:
    """A MATLAB file's numbers, without their dimensions of length 1."""
    with open_binary(path, _MAX_BYTES) as file:
        words = [sys.executable, matlab.__file__, str(MAX_VALUES), *preferred]
        one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each would reserve memory
        result = subprocess.run(words, stdin=file, capture_output=True, env=one_thread)
    if result.returncode == matlab.TOO_LARGE:
        raise ValueError(f"{path} is too large, or damaged; the limit is {MAX_VALUES} values")
    if missing := result.stderr.partition(b"needs: ")[2]:
        raise RuntimeError(f"reading {path} needs the Python package {missing.decode().strip()}")
    if result.returncode != 0:
        raise ValueError(f"{path} is not a MATLAB file, or is damaged")
    arrays = io.BytesIO(result.stdout)
    return {str(name): np.load(arrays) for name in np.load(arrays)}


def named(variables: Collection[str], names: Collection[str]) -> list[str]:
    """The variables, or fields of a struct, that have one of the names in any letter case."""
    return [each for each in variables if each.rpartition(".")[2].lower() in names]


def choose_array(
    path: FilePath, variables: dict[str, NDArray[Any]], preferred: Collection[str]
) -> NDArray[Any]:
    arrays = [name for name, values in variables.items() if values.size > 1]
    outermost = [name for name in arrays if "." not in name]
    complex_ones = [name for name in arrays if np.iscomplexobj(variables[name])]
    for names in (
        named(outermost, preferred),
        named(arrays, preferred),
        complex_ones,
        outermost,
        arrays,
    ):
        if len(names) == 1:
            return variables[names[0]]
    raise ValueError(
        f"{path} holds the numeric arrays [{', '.join(arrays)[:200]}], but must hold just one, "
        f"or one named {' or '.join(preferred)}"
    )


def read_array(path: FilePath, preferred: Collection[str]) -> NDArray[Any]:
    """Without its dimensions of length 1. Of several MATLAB arrays, a `preferred` name wins."""
    if is_matlab(path):
        return choose_array(path, read_variables(path, preferred), preferred)
    with open_binary(path, _MAX_BYTES) as file:
        values = map_npy(path, file)()
    if values.size > MAX_VALUES:
        raise ValueError(f"{path} holds {values.size} values; the limit is {MAX_VALUES}")
    return np.array(values)
