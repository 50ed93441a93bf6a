# SPDX-License-Identifier: GPL-3.0-or-later
"""The ofdmlab command.

Each module in `commands` is one subcommand. Its docstring is the help, `configure(parser)` adds its
arguments, and `run(arguments)` returns an Outcome.
"""

from __future__ import annotations

import argparse
import importlib
import json
import os
import pkgutil
import re
import signal
import sys
import threading
import warnings
from contextlib import contextmanager
from typing import Any, Iterable, Iterator, NoReturn, Sequence

from .. import __version__
from . import commands
from .outcome import JsonText, Outcome, warn

DONE, FAILED, BAD_INPUT, INTERRUPTED, TERMINATED = 0, 1, 2, 130, 143


def _bounded_int(text: str) -> int:
    if abs(int(text)) >= 2**63:
        raise argparse.ArgumentTypeError(f"{text[:40]} is too large; it must be below 2^63")
    return int(text)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("type", int, _bounded_int)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # or -5e6 would be an option

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ofdmlab", description="Adaptive OFDM for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"ofdmlab {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for entry in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{entry.name}")
        summary = (module.__doc__ or "").split("\n")[0]
        command = subparsers.add_parser(
            entry.name.replace("_", "-"),
            help=summary,
            description=module.__doc__,
            allow_abbrev=False,
        )
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


@contextmanager
def _logs_to_standard_error() -> Iterator[int]:
    """GNU Radio logs to standard output, which belongs to the result. Gives its new descriptor."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield saved
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


class _Terminated(BaseException):
    """SIGTERM, which unwinds as Ctrl-C does, so that no draft stays behind."""


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    def unwind(*_: object) -> NoReturn:
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():  # only that one gets signals
        yield
        return
    before = signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _json_pieces(document: dict[str, Any]) -> Iterator[str]:
    """An iterator among the values becomes a list, which is never whole in memory."""
    yield "{"
    for place, (key, value) in enumerate(document.items()):
        yield f"{', ' if place else ''}{json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            for index, item in enumerate(value):
                text = item if isinstance(item, JsonText) else json.dumps(item, allow_nan=False)
                yield (", " if index else "") + text
            yield "]"
        else:
            yield json.dumps(value, allow_nan=False)
    yield "}"


def _print(pieces: Iterable[str]) -> None:
    for piece in pieces:
        sys.stdout.buffer.write(piece.encode(sys.stdout.encoding, "backslashreplace"))
    sys.stdout.buffer.write(b"\n")
    sys.stdout.flush()


def _run(words: Sequence[str]) -> tuple[int, Outcome]:
    def stopped(status: int, reason: object) -> tuple[int, Outcome]:
        return status, Outcome({}, "", " ".join(str(reason).splitlines()))

    try:
        arguments = make_parser().parse_args(words)
        with _logs_to_standard_error() as arguments.standard_output, _unwinding_on_sigterm():
            outcome = arguments.run(arguments)
    except ValueError as error:
        return stopped(BAD_INPUT, error)
    except (OSError, RuntimeError) as error:
        return stopped(FAILED, error)
    except MemoryError:
        return stopped(FAILED, "out of memory")
    except KeyboardInterrupt:
        return stopped(INTERRUPTED, "interrupted")
    except _Terminated:
        return stopped(TERMINATED, "terminated")
    return FAILED if outcome.failure else DONE, outcome


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: warn(str(message))
        status, outcome = _run(words)
    failure = outcome.failure
    try:
        if "--json" in words:  # also where the other words cannot be parsed
            _print(_json_pieces({**outcome.document, **({"error": failure} if failure else {})}))
        elif outcome.text:
            _print([outcome.text])
    except (OSError, ValueError, KeyboardInterrupt) as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains again as it exits
        status = INTERRUPTED if isinstance(error, KeyboardInterrupt) else FAILED
        failure = failure if isinstance(error, BrokenPipeError) else str(error)
    if failure:
        print("ofdmlab:", failure, file=sys.stderr)
    return status
