# SPDX-License-Identifier: GPL-3.0-or-later
"""Every GRC definition and example, through grcc."""

import functools
import inspect
import re
import runpy
import shutil
import subprocess
import sys

import pytest
import yaml
from gnuradio import gr, ofdmlab
from gnuradio.grc.core.platform import Platform
from support import ROOT


def read(path):
    return yaml.load(path.read_text(), yaml.CSafeLoader)


DEFINITIONS = {
    path.name.split(".")[0]: read(path) for path in sorted((ROOT / "grc").glob("*.block.yml"))
}
EXAMPLES = sorted([*ROOT.glob("examples/*.grc"), *ROOT.glob("python/ofdmlab/labs/*/*.grc")])
KNOWN_KEYS = {
    "id",
    "label",
    "category",
    "flags",
    "parameters",
    "value",
    "inputs",
    "outputs",
    "asserts",
    "templates",
    "documentation",
    "file_format",
}

UPDATER = runpy.run_path(ROOT / "grc" / "update_drop_downs.py")
FAMILIES = UPDATER["FAMILIES"]


@pytest.mark.parametrize("block, parameter", FAMILIES)
def test_drop_downs_match_the_core(block, parameter):
    (options,) = [p["options"] for p in DEFINITIONS[block]["parameters"] if p["id"] == parameter]
    assert [o for o in options if not o.startswith(("keep", "auto"))] == ofdmlab.choices()[
        FAMILIES[block, parameter]
    ]


def test_the_updater_adds_a_receiver_and_keeps_the_labels():
    text = (ROOT / "grc" / "ofdmlab_clipping_receiver.block.yml").read_text()
    names = ofdmlab.choices()["receiver"]
    assert UPDATER["with_options"](text, "algorithm", names) == text
    expected = yaml.safe_load(text)
    (algorithm,) = [p for p in expected["parameters"] if p["id"] == "algorithm"]
    algorithm["options"].insert(0, "mine")
    algorithm["option_labels"].insert(0, "mine")
    assert yaml.safe_load(UPDATER["with_options"](text, "algorithm", ["mine", *names])) == expected


def compile_flowgraphs(folder, *paths):
    result = subprocess.run(["grcc", "-o", folder, *paths], capture_output=True, text=True)
    assert result.returncode == 0 and "Error" not in result.stdout, result.stdout + result.stderr


def every_variant(channel_file):
    """Each block on its defaults, and with each value of each drop-down."""
    for definition in DEFINITIONS.values():
        yield definition, {}
        for parameter in definition["parameters"]:
            for option in parameter.get("options", []):
                yield definition, {
                    parameter["id"]: option,
                    **({"path": str(channel_file)} if option == "file" else {}),
                }


@functools.cache
def editor():
    """GRC's own model, which works out a block's ports from its parameters."""
    needs_prefix = "install_prefix" in inspect.signature(Platform.Config).parameters
    later = {"install_prefix": gr.prefix()} if needs_prefix else {}
    platform = Platform(version=gr.version(), version_parts=(3, 10, 0), prefs=gr.prefs(), **later)
    platform.build_library()
    return platform


def stream_ports(block_id, parameters):
    graph = editor().make_flow_graph()
    block = graph.new_block(block_id)
    for key, value in {"id": "block", **parameters}.items():
        block.params[key].set_value(str(value))
    graph.rewrite()
    ports = [*block.active_sinks, *block.active_sources]
    return [
        (p.is_sink, p.key, {"type": p.dtype, "vlen": str(p.vlen)})
        for p in ports
        if p.domain == "stream"
    ]


# Blocks that only messages feed must be told that none will come.
RUN_TO_THE_END = """
import os, pmt, everything
from PyQt5 import Qt
application = Qt.QApplication([])
graph = everything.everything()
graph.start()
for name, block in vars(graph).items():
    if name.startswith("block_") and hasattr(block, "nitems_read"):
        if block.input_signature().min_streams() == 0 and block.name() != "null_source":
            block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
graph.wait()
os._exit(0)
"""


def test_every_block_and_drop_down_value_compiles_constructs_and_ends(tmp_path):
    channel_file = tmp_path / "it's a channel.csv"
    channel_file.write_text("tap,re,im\n0,1,0\n")
    nodes, wires = [], []

    def add(block, **parameters):
        name = f"block_{len(nodes)}"
        nodes.append(
            {"name": name, "id": block, "parameters": parameters, "states": {"state": "enabled"}}
        )
        return name

    for definition, parameters in every_variant(channel_file):
        assert set(definition) <= KNOWN_KEYS and len(definition["documentation"]) > 80
        name = add(definition["id"], **parameters)
        for is_input, key, shape in stream_ports(definition["id"], parameters):
            if is_input:
                head = add("blocks_head", num_items="1920", **shape)
                wires += [
                    [add("blocks_null_source", **shape), "0", head, "0"],
                    [head, "0", name, key],
                ]
            else:
                wires.append([name, key, add("blocks_null_sink", **shape), "0"])
    options = {"parameters": {"id": "everything", "generate_options": "qt_gui"}, "states": {}}
    document = {
        "options": options,
        "blocks": nodes,
        "connections": wires,
        "metadata": {"file_format": 1},
    }
    (tmp_path / "everything.grc").write_text(yaml.safe_dump(document))
    compile_flowgraphs(tmp_path, tmp_path / "everything.grc")
    words = ["xvfb-run", "-a", "timeout", "100", sys.executable, "-c", RUN_TO_THE_END]
    subprocess.run(words, cwd=tmp_path, check=True)


def test_every_block_is_in_an_example():
    used = {block["id"] for path in EXAMPLES for block in read(path)["blocks"]}
    assert set(DEFINITIONS) <= used


# Opens a Qt example, moves each slider and drop-down, and waits for frames to be counted.
DRIVER = """
import sys, time
from PyQt5 import Qt
application = Qt.QApplication([])
window = getattr(__import__(sys.argv[1]), sys.argv[1])()
window.start()
window.show()
for name in sys.argv[2:]:
    options = getattr(window, f"_{name}_options", None)
    getattr(window, "set_" + name)(options[-1] if options else getattr(window, name) + 0.01)
while window.analyzer.report().frames < 2:
    application.processEvents()
    time.sleep(0.02)
window.stop()
window.wait()
print(window.analyzer.report())
"""


CONTROLS = ("variable_qtgui_range", "variable_qtgui_chooser", "variable_qtgui_check_box")
COUNTERS = ("ofdmlab_ber_analyzer", "ofdmlab_pattern_analyzer", "ofdmlab_link_status")


def assert_controls_reach_everything(flowgraph, program, controls):
    """Each starts every counter anew. GRC misses a variable before a dot, and the setter fails."""
    for control in controls:
        setter = re.search(rf"def set_{control}\(.*?\n\n", program, re.S)[0]
        for block in flowgraph["blocks"]:
            assert not re.search(rf"(?<![\w.]){block['name']}\.", setter), setter
            assert block["id"] not in COUNTERS or f"{block['name']}.set_setting(" in setter


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """All in one call, since grcc takes longer to start than to compile."""
    folder = tmp_path_factory.mktemp("programs")
    compile_flowgraphs(folder, *EXAMPLES)
    return folder


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_example_compiles_and_runs(path, programs, tmp_path):
    shutil.copytree(programs, tmp_path, dirs_exist_ok=True)
    flowgraph = read(path)
    controls = [b["name"] for b in flowgraph["blocks"] if b["id"] in CONTROLS]
    assert_controls_reach_everything(
        flowgraph, (tmp_path / f"{path.stem}.py").read_text(), controls
    )
    if all(block["name"] != "analyzer" for block in flowgraph["blocks"]):
        compile((tmp_path / f"{path.stem}.py").read_text(), path.name, "exec")  # may need hardware
        return
    words = [sys.executable, f"{path.stem}.py"]
    if flowgraph["options"]["parameters"]["generate_options"] == "qt_gui":
        words = ["xvfb-run", "-a", sys.executable, "-c", DRIVER, path.stem, *controls]
    result = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stderr
    assert "frames failed, 0 of them lost" in result.stdout and "skipped" not in result.stdout
