# SPDX-License-Identifier: GPL-3.0-or-later
"""`ofdmlab rx` and the stock `ofdm_rx`, each from a recording to the bytes that it carries.

Starting Python, and building the flowgraph or the parser of the options, are not timed.
"""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr
from numpy.typing import NDArray

from .. import cli
from .measure import Comparison, best_in_turns, time_process
from .modem_peers import FFT_LEN, PREFIX, require_packets

_TURNS = 5
_STOCK_PASSES = 2  # so that starting its threads costs it little


def _time_ours(recording: Path, content: bytes) -> float:
    output = recording.with_name("rebuilt")
    output.unlink(missing_ok=True)
    arguments = cli.make_parser().parse_args(["rx", str(recording), "-o", str(output)])
    seconds = time_process(lambda: arguments.run(arguments))
    if not output.exists() or output.read_bytes() != content:
        raise RuntimeError("ofdmlab rx gave wrong output, so it was not timed")
    return seconds


def _time_stock(recording: Path, packets: list[bytes]) -> float:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.file_source(gr.sizeof_gr_complex, str(recording))
    graph.connect(source, digital.ofdm_rx(FFT_LEN, PREFIX, bps_payload=2), sink)
    seconds = time_process(graph.run)
    received = np.array(sink.data(), np.uint8).reshape(-1, len(packets[0]))
    require_packets("ofdm_rx", list(map(bytes, received)), packets)
    return seconds


def compare(
    ours: NDArray[Any], content: bytes, stock: NDArray[Any], packets: list[bytes]
) -> Comparison:
    """`ours` carries `content` as `ofdmlab tx` sends a file, and `stock` carries `packets`."""
    stock = np.tile(stock, _STOCK_PASSES)
    with tempfile.TemporaryDirectory() as folder:
        our_path, stock_path = Path(folder, "ours.cf32"), Path(folder, "stock.cf32")
        ours.tofile(our_path)
        stock.tofile(stock_path)
        our_seconds, stock_seconds = best_in_turns(
            partial(_time_ours, our_path, content),
            partial(_time_stock, stock_path, _STOCK_PASSES * packets),
            turns=_TURNS,
        )
    rates = 1e-6 * len(ours) / our_seconds, 1e-6 * len(stock) / stock_seconds
    return Comparison("MS/s", *rates, "ofdm_rx, uncoded")
