# SPDX-License-Identifier: GPL-3.0-or-later
"""The quick run, and what the programs that tests start inherit."""

import os
import signal
from pathlib import Path

from quick_run import pytest_addoption, pytest_configure  # noqa: F401

# Those programs import this folder's helpers.
os.environ["PYTHONPATH"] = f"{Path(__file__).parent}{os.pathsep}{os.environ.get('PYTHONPATH', '')}"

# A shell's & and nohup leave signals ignored, and programs inherit that. They do not inherit a
# handler, so with one that does nothing they get the default, and this process is unchanged.
for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP, signal.SIGTERM):
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)
