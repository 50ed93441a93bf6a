# SPDX-License-Identifier: GPL-3.0-or-later
"""Each command in a process of its own, forked from one that has already imported the libraries.

Most commands of the tests take less time than those imports. support.start() runs the real script.
"""

import multiprocessing
import os
import pkgutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from gnuradio.ofdmlab.cli import commands, main

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(
    [
        __name__,
        *(f"{commands.__name__}.{each.name}" for each in pkgutil.iter_modules(commands.__path__)),
        "gnuradio.ofdmlab.simulation.results",
        "matplotlib.backends.backend_agg",
        "bs4",
    ]
)


def _child(words, folder, environment, pipes):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, pipe in enumerate(pipes, 1):
        os.dup2(pipe.fileno(), descriptor)
        pipe.close()
    sys.exit(main(words))


def _read(pipe):
    with pipe, open(pipe.fileno(), closefd=False) as text:
        return text.read()


def run(words, cwd=None, timeout=300):
    """As subprocess.run() of `ofdmlab` with these words would, capturing text."""
    readers, writers = zip(*(_SERVER.Pipe(duplex=False) for _ in ("output", "errors")))
    process = _SERVER.Process(target=_child, args=(words, cwd or ".", dict(os.environ), writers))
    process.start()
    for writer in writers:
        writer.close()
    with ThreadPoolExecutor() as pool:
        texts = pool.map(_read, readers)
        try:
            process.join(timeout)
            if process.exitcode is None:
                raise subprocess.TimeoutExpired(words, timeout)
        finally:
            process.kill()
        return subprocess.CompletedProcess(words, process.exitcode, *texts)
