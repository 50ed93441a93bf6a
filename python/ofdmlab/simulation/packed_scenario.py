# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario with its files inside, for a machine that has neither."""

from __future__ import annotations

import hashlib
import json
import tempfile
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..ofdmlab_python import __version__
from .scenario import Scenario


@dataclass(frozen=True)
class PackedScenario:
    digest: str  # equal for scenarios that give equal results
    release: str
    settings: dict[str, Any]
    files: dict[str, bytes] = field(repr=False)

    @classmethod
    def pack(cls, scenario: Scenario) -> PackedScenario:
        settings, files = dict(scenario.settings), {}
        for key, path in scenario.files().items():
            name = key + path.suffix  # the extension says how to read it
            settings[key] = {**settings[key], "path": name}
            files[name] = path.read_bytes()
        contents = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        summary = json.dumps([__version__, settings, contents], sort_keys=True)
        return cls(hashlib.sha256(summary.encode()).hexdigest(), __version__, settings, files)

    def unpack(self) -> Scenario:
        if self.release != __version__:
            raise RuntimeError(f"it has ofdmlab {__version__}, but needs {self.release}")
        folder = tempfile.TemporaryDirectory(prefix="ofdmlab-")
        for name, content in self.files.items():
            (Path(folder.name) / name).write_bytes(content)
        scenario = Scenario(self.settings, folder.name)
        weakref.finalize(scenario, folder.cleanup)
        return scenario
