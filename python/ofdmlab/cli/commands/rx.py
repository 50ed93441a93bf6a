# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode the frames in a recording, and rebuild the file that they carry.

The exit status is 1 if no frame is good, or if the file lacks parts or fails its CRC. Without -o,
any 802.11 frame counts, whatever its checksum, unless other options would make it good.
"""

from __future__ import annotations

import argparse
import itertools
import json
import os
import tempfile
from contextlib import ExitStack, suppress
from typing import BinaryIO, Callable, Iterator

import numpy as np

from ...files.output import refuse_overwriting, replacing
from ...files.pieces import MISMATCH, Assembler, Piece
from ...ofdmlab_python import internal
from ..air import Frame, OwnFrames, WifiFrames
from ..options import require_within
from ..outcome import JsonText, Outcome, format_table, warn
from ..reception import (
    Reception,
    add_receiver_options,
    add_recording_options,
    choose_air,
    fitted_amplifier,
    make_listeners,
    open_recordings,
)
from ..usual_mistakes import find_mistake

VERSION = 1
LISTED_FRAMES, LISTED_RANGES = 20, 10
MEASURES = (
    *("start", "crc_ok", "rate", "snr_db", "evm_db", "carrier_offset", "clock_offset_ppm"),
    *("iq_gain_db", "iq_phase_deg", "phase_noise_deg"),
    *("standard", "mcs", "short_guard", "ldpc", "stbc", "aggregate", "mpdu", "streams"),
    *("transmitter", "undecoded"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_recording_options(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="where to rebuild the file")
    add_receiver_options(parser)
    parser.add_argument(
        "--max-bytes",
        type=int,
        default=1 << 30,
        metavar="N",
        help="the largest file to rebuild (default: 1 GiB)",
    )


class _NothingToWrite(Exception):
    """Leaves the output as it was."""


class _Harvest:
    """Takes the frames as they come. Their list waits on disk, so that memory stays flat."""

    def __init__(self, air: OwnFrames | WifiFrames, keep_all: bool) -> None:
        self.air, self._keep_all = air, keep_all
        self.count = self.good = self.failed = self.undecoded = self.loose_bytes = 0
        self._rows = tempfile.SpooledTemporaryFile(1 << 20, "w+")
        self._encoder = json.JSONEncoder(allow_nan=not keep_all)

    def take(self, frame: Frame, assembler: Assembler, output: BinaryIO | None) -> None:
        piece = self.air.piece_in(frame["payload"])
        if self._keep_all or self.count < LISTED_FRAMES:
            self._list(frame, piece)
        self.count += 1
        if "undecoded" in frame:
            self.undecoded += 1
        elif not frame["crc_ok"]:
            self.failed += 1
        else:
            self.good += 1
            if piece:
                assembler.add(piece)
            elif output and assembler.size is None:
                self.loose_bytes += output.write(frame["payload"])

    def _list(self, frame: Frame, piece: Piece | None) -> None:
        row = {key: frame[key] for key in MEASURES if key in frame}
        if frame["crc_ok"] and piece:
            row["offset"] = piece.offset
        if self._keep_all and "channel_matrix" in frame:
            parts = frame["channel_matrix"][..., None].view(np.float32)  # real, imaginary
            row["channel_matrix"] = np.round(parts.astype(float), 9).tolist()
        shown = piece.data if piece and isinstance(self.air, OwnFrames) else frame["payload"]
        row["payload_hex"] = shown.hex()
        self._rows.write(self._encoder.encode(row) + "\n")

    def rows(self) -> Iterator[JsonText]:
        self._rows.seek(0)
        yield from (JsonText(line.rstrip()) for line in self._rows)


def _place_for_a_part(output: str | None) -> str | None:
    """An incomplete file must not replace one that may be whole."""
    is_taken = output and os.path.isfile(output) and os.path.getsize(output)
    return f"{output}.partial" if is_taken else None


def _open_outputs(
    arguments: argparse.Namespace, elsewhere: Callable[[], str | None], stack: ExitStack
) -> tuple[BinaryIO | None, BinaryIO | None]:
    """The PCAP file and the rebuilt one."""
    pcap = output = None
    if arguments.pcap is not None:
        pcap = stack.enter_context(replacing(arguments.pcap))
        pcap.write(internal.wifi_pcap_header())
    if arguments.output is not None:
        stack.enter_context(suppress(_NothingToWrite))
        output = stack.enter_context(replacing(arguments.output, elsewhere))
        if not output.seekable():
            raise ValueError(f"{arguments.output} must be a file, since pieces come in any order")
    return pcap, output


def _failure(
    arguments: argparse.Namespace, harvest: _Harvest, assembler: Assembler, diagnosis: str
) -> str | None:
    if missing := assembler.missing():
        ranges = ", ".join(f"{start}-{end - 1}" for start, end in missing[:LISTED_RANGES])
        more = len(missing) - LISTED_RANGES
        return (
            f"{sum(end - start for start, end in missing)} of {assembler.size} bytes are missing: "
            + ranges
            + (f", and {more} more ranges that --json lists" if more > 0 else "")
        )
    if assembler.size is not None:
        return None
    if assembler.refused_size is not None:
        return f"the file has {assembler.refused_size} bytes; --max-bytes is {arguments.max_bytes}"
    # Listing 802.11a frames needs no checksum: the standard's own example has a wrong one.
    is_listing = isinstance(harvest.air, WifiFrames) and harvest.count and not arguments.output
    if not harvest.good and not is_listing:
        return f"no good frame; {diagnosis}"
    if arguments.output and harvest.failed:
        return f"{harvest.failed} frame(s) failed, and their payloads are missing"
    return None


def _kind_of(row: Frame) -> str:
    mode = f"MCS {row['mcs']}" if "mcs" in row else f"{row['rate']:g} Mb/s" if row["rate"] else ""
    return f"{row['standard']} {mode}".strip()


def _describe(harvest: _Harvest) -> list[str]:
    listed = [json.loads(row) for row in itertools.islice(harvest.rows(), LISTED_FRAMES)]
    columns: dict[str, Callable[[Frame], object]] = {
        "start": lambda row: row["start"],
        "bytes": lambda row: len(row["payload_hex"]) // 2,
        "SNR (dB)": lambda row: f"{row['snr_db']:.1f}",
        "offset (carriers)": lambda row: f"{row['carrier_offset']:+.3f}",
        "checksum": lambda row: "good"
        if row["crc_ok"]
        else "-"
        if "undecoded" in row
        else "failed",
    }
    if any("standard" in row for row in listed):
        columns["frame"] = _kind_of
        columns["from, or why undecoded"] = lambda row: (
            row.get("transmitter") or row.get("undecoded", "")
        )
    rows = [[cell(row) for cell in columns.values()] for row in listed]
    lines = [format_table(list(columns), rows)] if rows else []
    if harvest.count > len(rows):
        lines.append("... --json lists them all")
    undecoded = f", {harvest.undecoded} not decoded" if harvest.undecoded else ""
    return [*lines, f"{harvest.good} good frame(s), {harvest.failed} failed{undecoded}"]


def run(arguments: argparse.Namespace) -> Outcome:
    require_within(arguments, max_bytes=(0, 2**63 - 1))
    written, partial = None, _place_for_a_part(arguments.output)
    with ExitStack() as stack:
        recording = open_recordings(arguments, stack)
        air = choose_air(arguments, recording)
        reception = Reception(recording, make_listeners(arguments, recording, air))
        harvest = _Harvest(air, arguments.json)
        inputs = [*recording.files, fitted_amplifier(arguments)]
        refuse_overwriting([arguments.pcap, arguments.output, partial], inputs)
        pcap, output = _open_outputs(arguments, lambda: partial, stack)
        assembler = Assembler(output, arguments.max_bytes)
        for frame in reception.frames("rx"):
            harvest.take(frame, assembler, output)
            if harvest.count == LISTED_FRAMES and not arguments.json and isinstance(air, OwnFrames):
                reception.listener.receiver.stop_measuring()
            if pcap:
                pcap.write(frame["pcap_record"] + frame["payload"])
        assembler.finish()
        is_corrupt = assembler.is_corrupt()
        if output:
            if is_corrupt or (assembler.size is None and not harvest.loose_bytes):
                raise _NothingToWrite
            written = harvest.loose_bytes if assembler.size is None else assembler.size
            if not (harvest.failed if assembler.size is None else assembler.missing()):
                partial = None

    if written is not None and partial:
        recording.warnings.append(f"{arguments.output} is kept; what arrived is in {partial}")
    if assembler.foreign_pieces:
        recording.warnings.append(f"{assembler.foreign_pieces} frame(s) belong to another file")
    if written and assembler.size is None:
        recording.warnings.append("the frames are not from `ofdmlab tx`: their payloads are joined")
    is_explained = not harvest.good or (harvest.failed and assembler.missing())
    diagnosis = air.diagnose(reception.listener.receiver) if is_explained else None
    hint = None if harvest.good else find_mistake(arguments, reception, harvest.failed > 0)
    diagnosis = hint or diagnosis
    reception.warn_of_speed()
    reception.warn_of_newer_frames()
    for warning in recording.warnings:
        warn(warning)
    lines = _describe(harvest) + ([diagnosis] if diagnosis and harvest.failed else [])
    if written is not None:
        lines.append(f"Wrote {written} bytes to {partial or arguments.output}")
    document = {
        "version": VERSION,
        "samples": recording.samples_read,
        "file_bytes": assembler.size,
        "missing": assembler.missing(),
        "diagnosis": diagnosis,
        "warnings": recording.warnings,
        "frames": harvest.rows(),
    }
    failure = MISMATCH if is_corrupt else _failure(arguments, harvest, assembler, diagnosis or "")
    return Outcome(document, "\n".join(lines), f"no good frame; {hint}" if hint else failure)
