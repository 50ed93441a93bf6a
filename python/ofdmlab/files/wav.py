# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files: sound, or I and Q as left and right."""

from __future__ import annotations

import io
import os
import re
import struct
import wave
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterator

import numpy as np
import soundfile
from numpy.typing import NDArray

from .output import replacing
from .samples import BLOCK_SAMPLES, HIGHEST_SOUND_RATE, Recording
from .text import open_binary

MAX_DATA_BYTES = (1 << 32) - 1024  # its sizes have 32 bits, and count the header too
_FORMATS = {"FLOAT": "cf32", "PCM_16": "ci16", "PCM_U8": "cu8"}


def _blocks_of(sound: Any) -> Iterator[NDArray[Any]]:
    while len(block := sound.read(BLOCK_SAMPLES, "float32", always_2d=True)):
        yield block


def _loudest_channel(sound: Any) -> int:
    """A sum of microphones could cancel, and one of them is often dead."""
    if sound.channels == 1 or not sound.seekable():
        return 0
    levels = np.zeros(sound.channels)
    for block in _blocks_of(sound):
        levels += np.nan_to_num(block, posinf=0, neginf=0).var(axis=0, dtype=float)
    sound.seek(0)
    return int(levels.argmax())


class _Tail(io.RawIOBase):
    """A file from `start` on."""

    def __init__(self, file: BinaryIO, start: int) -> None:
        self._descriptor, self._start, self._place = file.fileno(), start, 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        end = os.fstat(self._descriptor).st_size - self._start
        self._place = offset + (0, self._place, end)[whence]
        return self._place

    def readinto(self, buffer: Any) -> int:
        data = os.pread(self._descriptor, len(buffer), self._start + self._place)
        self._place += len(data)
        buffer[: len(data)] = data
        return len(data)


def _unfinished_data(file: BinaryIO) -> int | None:
    """Where the samples start, if the file goes on past the end that its header gives them."""
    size = os.fstat(file.fileno()).st_size
    head, place = os.pread(file.fileno(), 1 << 16, 0) if size else b"", 12
    while head.startswith(b"RIFF") and place + 8 <= len(head):
        name, length = struct.unpack_from("<4sI", head, place)
        place += 8
        if name == b"data":
            end = place + length
            is_last = length == 0 or 8 + struct.unpack_from("<I", head, 4)[0] <= end
            is_tag = os.pread(file.fileno(), 4, end).startswith((b"ID3", b"TAG", b"LIST"))
            return place if is_last and size > end + 1 and not is_tag else None
        place += length + length % 2
    return None


def read_wav(path: Path, stack: ExitStack, as_sound: bool) -> Recording:
    file = stack.enter_context(open_binary(path))
    try:
        sound = stack.enter_context(soundfile.SoundFile(os.dup(file.fileno())))  # it closes that
    except RuntimeError as error:
        raise ValueError(f"{path} is not a WAV file: {str(error).split(': ')[-1]}") from None
    if (
        start := _unfinished_data(file)
    ) is not None and sound.subtype in soundfile.available_subtypes("RAW"):
        layout = sound.samplerate, sound.channels, sound.subtype, "LITTLE", "RAW"
        sound = stack.enter_context(soundfile.SoundFile(_Tail(file, start), "r", *layout))
    as_sound &= sound.channels != 2 or sound.samplerate <= HIGHEST_SOUND_RATE
    recording = Recording(
        is_complex=not as_sound, length=sound.frames, sample_rate=sound.samplerate, files=[path]
    )
    recording.format = _FORMATS.get(sound.subtype, sound.subtype)
    if sound.format == "RAW":
        recording.warnings.append("the header lacks the recording's length; it is read to the end")
    if re.search(r"^data : \d+ \(should be", sound.extra_info, re.MULTILINE):
        recording.warnings.append("the recording is shorter than its header says")
    if as_sound:
        channel = _loudest_channel(sound)
        recording.blocks = (block[:, channel].copy() for block in _blocks_of(sound))
    elif sound.channels == 2:
        recording.blocks = (block.view(np.complex64).ravel() for block in _blocks_of(sound))
    else:
        raise ValueError(
            f"{path} has {sound.channels} channel(s), but I and Q need 2; "
            "for sound, use --profile audio"
        )
    return recording


@contextmanager
def writing_wav(
    path: Path, sample_rate: float, as_sound: bool
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """16-bit PCM, which every player takes. libsndfile would hide why a write fails."""
    channels = 1 if as_sound else 2
    if sample_rate > (most := MAX_DATA_BYTES // (2 * channels)):  # its header has bytes per second
        raise ValueError(
            f"{path} would have {sample_rate:.0f} samples/s, but WAV holds at most {most}; "
            "use SigMF"
        )
    with replacing(path) as file, wave.open(file, "wb") as sound:
        sound.setparams((channels, 2, round(sample_rate), 0, "NONE", ""))

        def write(samples: NDArray[Any]) -> None:
            if 2 * channels * (sound.tell() + len(samples)) > MAX_DATA_BYTES:
                raise ValueError(f"{path} would pass the 4 GiB that WAV holds; use SigMF")
            steps = np.rint(samples.view(np.float32) * 32768)
            sound.writeframesraw(np.clip(steps, -32768, 32767).astype(np.int16).tobytes())

        yield write
