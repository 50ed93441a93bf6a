# SPDX-License-Identifier: GPL-3.0-or-later
"""What a command has to say."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any, Iterable, Sequence

from tqdm import tqdm


class JsonText(str):
    """An item of a document's iterator that is JSON already."""


@dataclass(frozen=True)
class Outcome:
    document: dict[str, Any]  # for --json
    text: str
    failure: str | None = None  # why the exit status is 1


def warn(warning: str) -> None:
    print(f"ofdmlab: warning: {warning}", file=sys.stderr)


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> str:
    """`align` has < or > for the first columns; the rest go to the right."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    sides = align.ljust(len(header), ">")
    return "\n".join(
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths)).rstrip()
        for row in cells
    )


def progress_bar(label: str, total: float) -> tqdm[Any]:
    """On standard error, once the work has taken a moment. A log gets fewer updates."""
    pause = 0.3 if sys.stderr.isatty() else 3
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    return tqdm(
        desc=label, total=total, bar_format=layout, leave=False, delay=pause, mininterval=pause
    )
