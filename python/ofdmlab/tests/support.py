# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests share."""

import json
import subprocess
import threading
import time
from pathlib import Path

import forked
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ofdmlab
from gnuradio.ofdmlab.simulation.runner import Runner
from gnuradio.ofdmlab.simulation.scenario import Scenario
from gnuradio.ofdmlab.simulation.workers import Threads

ROOT = Path(__file__).resolve().parents[3]
WIFI = ofdmlab.Profile("wifi")
_KINDS = {1: ("b", np.uint8), 4: ("f", np.float32)}


def public_data(name):
    """A file of the public test data; see docs/contributing.md."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data set {name} is absent")
    return path


def _stock(role, signature):
    size = signature.sizeof_stream_item(0)
    letter, dtype = _KINDS.get(size, ("c", np.complex64))
    return getattr(blocks, f"vector_{role}_{letter}"), dtype, size // np.dtype(dtype).itemsize


def source_for(block, data, tags=()):
    make, dtype, length = _stock("source", block.input_signature())
    return make(np.asarray(data, dtype).ravel().tolist(), False, length, list(tags))


def sink_for(block):
    make, _, length = _stock("sink", block.output_signature())
    return make(length)


def finish(graph, chunk=10_000_000):
    """Runs a flowgraph, which must end by itself."""
    graph.start(chunk)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(120)
    if waiter.is_alive():
        graph.stop()
        pytest.fail("the flowgraph did not end")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.005)


def run_chain(data, *chain, tags=(), chunk=10_000_000):
    """The output of blocks in a row, and its tags."""
    graph, sink = gr.top_block(catch_exceptions=False), sink_for(chain[-1])
    graph.connect(source_for(chain[0], data, tags), *chain, sink)
    finish(graph, chunk)
    return np.array(sink.data()), sink.tags()


def make_tag(offset, value, key="ofdm_frame"):
    value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern(key), "value": value, "srcid": pmt.PMT_F}
    )


def frames_in(tags):
    return [pmt.to_python(tag.value) for tag in tags if str(tag.key) == "ofdm_frame"]


def transmitter(profile):
    return [
        ofdmlab.encoder(),
        ofdmlab.bicm_interleaver(),
        ofdmlab.adaptive_mapper(profile),
        ofdmlab.modulator(profile),
    ]


def receiver(profile, *stages):
    return [
        ofdmlab.demodulator(profile),
        *stages,
        ofdmlab.soft_demapper(profile),
        ofdmlab.bicm_deinterleaver(),
        ofdmlab.decoder(),
    ]


def random_bytes(count, seed=1):
    return np.random.default_rng(seed).integers(0, 256, count, np.uint8)


def run_sweep(scenario, jobs=None):
    with Runner(Threads(jobs)) as runner:
        return runner.sweep(scenario)


def simulate(frames, frame_errors=10**9, **settings):
    """The points of a scenario."""
    return run_sweep(
        Scenario({**settings, "stop": {"frames": frames, "frame_errors": frame_errors}})
    )


def command(*arguments, cwd=None):
    return forked.run([*map(str, arguments)], cwd)


def start(*arguments, **options):
    """A command that runs while the test goes on."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(["ofdmlab", *map(str, arguments)], text=True, **pipes, **options)


def saved_frames(folder):
    """How far the sweep that writes there has come."""
    try:
        sweeps = json.loads((folder / "progress.json").read_text())["entries"].values()
    except FileNotFoundError:
        return 0
    return sum(tally[0] for points in sweeps for tally, *_ in points)


def command_json(*arguments, cwd=None):
    result = command(*arguments, "--json", cwd=cwd)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def assert_refused(result, *words):
    """Exit status 2, and one line that holds the words."""
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr
    for word in words:
        assert word in result.stderr
