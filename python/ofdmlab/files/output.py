# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing results whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Callable, Iterable, Iterator

from .text import FilePath

_DRAFT_BUFFER_BYTES = 1 << 17  # spares most system calls of many short writes
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_STANDARD_OUTPUT = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def refuse_overwriting(
    outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None]
) -> None:
    """Each output needs a file of its own. None stands for one that is not given."""
    taken = {os.path.realpath(path): path for path in inputs if path}
    for output in (path for path in outputs if path):
        if other := taken.get(os.path.realpath(output)):
            raise ValueError(
                f"{output} is named twice: writing it would destroy {other}; choose another name"
            )
        taken[os.path.realpath(output)] = output


def _sync_folder(path: Path) -> None:
    """A new name is on the disk only once its folder is. Not every system can do this."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def replacing(
    path: FilePath, elsewhere: Callable[[], FilePath | None] = lambda: None
) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the block has ended without an error.

    It keeps the older file's permissions. At the end, `elsewhere` may give it another name.
    """
    if str(path) == "-" or os.path.abspath(path) in _STANDARD_OUTPUT:
        raise ValueError(f"cannot write {path}: standard output is for the report; name a file")
    target = Path(os.path.realpath(path))
    in_place = Path(path).exists() and not Path(path).is_file()  # a device or a pipe must stay one
    draft = Path(path) if in_place else target.with_name(f".ofdmlab-{secrets.token_hex(6)}.part")
    try:  # from before the draft exists, since a signal may come at any moment
        try:
            file = open(draft, "wb") if in_place else open(draft, "x+b", _DRAFT_BUFFER_BYTES)
        except OSError as error:
            raise ValueError(f"cannot write {path}: {error.strerror}") from None
        with file:
            if not in_place:
                with suppress(OSError):  # there is no older file, or the disk has no permissions
                    shutil.copymode(target, draft)
            yield file
            if not in_place:
                file.flush()
                os.fsync(file.fileno())
        if not in_place:
            os.replace(draft, os.path.realpath(elsewhere() or target))
            _sync_folder(target.parent)
    except OSError as error:
        if error.errno not in _NO_ROOM:  # it may come from the block's other files
            raise
        raise OSError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not in_place:
            with suppress(OSError):  # it has been renamed, or could not be made
                draft.unlink()


def make_folder(path: FilePath) -> Path:
    """Called before the work starts, so that a bad path costs no time."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cannot make the folder {path}: {error.strerror}") from None
    if not os.access(path, os.W_OK):
        raise ValueError(f"cannot write in the folder {path}: Permission denied")
    return Path(path)
