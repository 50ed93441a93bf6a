# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual builds, and what it tells users to type works."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest
import yaml
from gnuradio import ofdmlab
from gnuradio.ofdmlab.cli import make_parser
from support import ROOT, command_json, random_bytes

README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *MANUAL, *sorted(ROOT.glob("python/ofdmlab/labs/*/handout.md"))]

# Commands that are not run, and why. Their options and files are still checked.
NOT_RUN = {
    r"^\./quickstart( test( quick)?)?$|pytest|sphinx": "it is what runs this test",
    r"^\./quickstart install|^\.ci/|^(sudo|git|cd|dpkg|rattler|conda)\b": "it installs or builds",
    r"^gnuradio-companion": "it opens a window; test_grc.py runs the flowgraph",
    r"^ofdmlab link": "it waits for the other end, or needs a device",
    r"^(\w+=\w+ )?ofdmlab (bench|reproduce)(?! --list)|# takes ": "it is a long measurement",
}

# Commands that are run with more options, to be quick or to open no window.
ADDED_OPTIONS = {
    r"^ofdmlab sweep ": "--set stop.frames=4",
    r"^ofdmlab backoff ": "--set stop.frames=100 --set payload_bytes=20 --backoff-db 2 8",
    r"^ofdmlab lab \d": "--no-open",
}


def name_of(page):
    return f"lab-{page.parent.name}" if page.name == "handout.md" else page.name


def commands_in(page):
    """Those in sh blocks, after a console block's prompt, and indented in a handout's steps."""
    text = page.read_text().replace("\\\n", "")
    found = re.findall(r"^(?: {7}|\$ )(ofdmlab .*)", text, re.M)
    for block in re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S):
        found += re.findall(r"^.*<<'END'(?s:.*?)^END$|^[^#\s].*", block, re.M)
    found = [line if "<<" in line else re.sub(r"\s+# (?!takes ).*", "", line) for line in found]
    return [line.removeprefix("./quickstart run ") for line in found]


def is_run(line):
    return not any(re.search(pattern, line) for pattern in NOT_RUN)


@pytest.fixture(scope="module")
def users_files(tmp_path_factory):
    """Stand-ins for the files that the pages suppose a reader to have."""
    folder = tmp_path_factory.mktemp("reader")
    for name in ("my-file", "photo.jpg", "note.txt", "notes.txt"):
        (folder / name).write_bytes(random_bytes(1500).tobytes())
    (folder / "my-channel.csv").write_text("tap,re,im\n0,1,0\n2,0.3,0.4\n")
    for seed, suffix in enumerate(("", "2")):
        sent = np.random.default_rng(seed).normal(0, 0.7, (1000, 2))
        amplified = ofdmlab.Amplifier("rapp", 6)(sent @ [1, 1j])
        for name, table in (("input", sent), ("output", np.c_[amplified.real, amplified.imag])):
            np.savetxt(folder / f"{name}{suffix}.csv", table, header="I Q")
    command_json("tx", "my-file", "-o", "capture.ci16", "--standard", "802.11a", cwd=folder)
    (folder / "heard.wav").symlink_to("note.wav")
    (folder / "examples").symlink_to(ROOT / "examples")
    return folder


def test_the_manual_builds_without_warnings(tmp_path):
    words = [sys.executable, "-m", "sphinx", "-q", "-W", "--keep-going", ROOT / "docs", tmp_path]
    result = subprocess.run(words, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "reference/blocks/pa_nonlinearity.html").read_text()
    assert all(part in page for part in ("pa_nonlinearity.svg", "input_db", "clipping.grc"))
    assert (tmp_path / "_static/mathjax/MathJax.js").exists()
    assert len(notebooks := list(tmp_path.glob("reference/notebook-*.html"))) == 6
    for page in map(Path.read_text, notebooks):  # the build has run them
        assert all(part in page for part in ('class="math', "<img", "Exercise"))
        assert not re.search(r'src="https?:', page)


def test_each_block_names_its_page_and_each_parameter_has_a_meaning():
    tool = runpy.run_path(ROOT / "docs/tools/block_pages.py")
    missing = []
    for path in ROOT.glob("grc/*.block.yml"):
        block = yaml.load(path.read_text(), yaml.CSafeLoader)
        name, ids = tool["name_of"](block), [each["id"] for each in block.get("parameters", [])]
        assert block["documentation"].endswith(f"In the manual: reference/blocks/{name}.html")
        missing += [f"{name}.{each}" for each in ids if not tool["meaning_of"](block, each)]
    assert not missing, "add them to docs/tools/parameters.yml"


def test_the_notebooks_are_handed_out_whole_and_never_replaced(tmp_path):
    own = tmp_path / "1-ofdm-in-ten-lines.ipynb"
    own.write_text("my answers")
    result = command_json("lab", "--notebooks", "-o", tmp_path)
    assert (result["kept"], len(result["copied"]), own.read_text()) == ([own.name], 5, "my answers")
    for name in result["copied"]:
        notebook = nbformat.read(tmp_path / name, 4)
        nbformat.validate(notebook)
        text = (ROOT / "python/ofdmlab/notebooks" / name).with_suffix(".md").read_text()
        code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        assert code == [part.split("\n```")[0] for part in text.split("```{code-cell}\n")[1:]]


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if any(map(is_run, commands_in(p))) or "```python" in p.read_text()],
    ids=name_of,
)
def test_a_pages_commands_and_then_its_python_run(page, users_files, tmp_path):
    folder = shutil.copytree(users_files, tmp_path / "reader", symlinks=True)
    steps = []
    for line in filter(is_run, commands_in(page)):
        added = [words for pattern, words in ADDED_OPTIONS.items() if re.search(pattern, line)]
        steps.append(["bash", "-ec", " ".join([line, *added])])
    if snippets := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S):
        steps.append([sys.executable, "-c", "\n".join(snippets)])
    for words in steps:
        result = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=600)
        assert result.returncode == 0, f"{words[-1]}\n{result.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_options_and_examples_that_a_page_names_exist(page):
    text = page.read_text()
    for line in commands_in(page):
        if line.startswith("ofdmlab ") and not is_run(line):
            make_parser().parse_args(shlex.split(line.removesuffix("&"), comments=True)[1:])
    for name, words in re.findall(r"`ofdmlab ([a-z][a-z-]*)([^`]*)`", text):
        usage = make_parser()._subparsers._group_actions[0].choices[name].format_usage()
        assert set(re.findall(r"--[\w-]+", words)) <= {"--help", *re.findall(r"--[\w-]+", usage)}
    for path in re.findall(r"(?<![\w/])examples/[\w/.-]*\w", text):
        assert (ROOT / path).exists()


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)\)", README.read_text()))
    assert listed == {page.name for page in MANUAL} - {"index.md"}
