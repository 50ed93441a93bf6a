# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands without the cost of starting Python."""

import json
from functools import cache

from gnuradio.ofdmlab.cli import make_parser

_parser = cache(make_parser)


def outcome(*words):
    arguments = _parser().parse_args([*map(str, words), "--json"])
    return arguments.run(arguments)


def report(*words):
    document = outcome(*words).document
    if words[0] == "rx":
        return {**document, "frames": [json.loads(frame) for frame in document["frames"]]}
    return document
