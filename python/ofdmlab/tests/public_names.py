# SPDX-License-Identifier: GPL-3.0-or-later
"""Every name that a user's program, flowgraph, script or scenario may rely on."""

import argparse
import inspect
import re

import yaml
from gnuradio import ofdmlab
from gnuradio.ofdmlab import gui
from gnuradio.ofdmlab.cli import make_parser
from gnuradio.ofdmlab.simulation import scenario
from gnuradio.ofdmlab.simulation.schema import Section
from support import ROOT


def c_names():
    for path in (ROOT / "include/ofdmlab").rglob("*.h"):
        if path.parent.name != "internal":
            code = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
            yield "c header", [str(path.relative_to(ROOT / "include"))]
            yield "c", re.findall(r"\b(?:ofl|OFL)_\w+", code)
            for fields, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", code, re.S):
                yield f"c {name}", re.findall(r"(\w+)(?:\[\w+\])?[,;]", fields)


def arguments_of(function):
    """Each by its name, and as "name@place" if it may be passed without that."""
    if inspect.isfunction(function):
        parameters = inspect.signature(function).parameters
        names = list(parameters)
        in_order = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    else:
        signature = (function.__doc__ or "").split("\n")[0]  # as pybind11 writes it
        names = in_order = re.findall(r"(?:\(|, )(?!arg\d)(\w+): ", signature)
    in_order = [name for name in in_order if name != "self"]
    return [*names, *(f"{name}@{place}" for place, name in enumerate(in_order))]


def members_of(cls):
    """With those of its bases, but not GNU Radio's or Qt's. A display has only its setters."""
    for base in reversed(cls.__mro__):
        for name, member in vars(base).items() if "ofdmlab" in base.__module__ else ():
            is_display = cls.__module__.startswith(gui.__name__)
            if name.startswith("set_") if is_display else not name.startswith("_"):
                yield name, member


def python_names():
    for module, prefix in ((ofdmlab, "python "), (gui, "python gui.")):
        for name, value in vars(module).items():
            if name.startswith("_") or not callable(value):
                continue
            if not inspect.isclass(value):
                yield prefix + name, ["()", *arguments_of(value)]
                continue
            yield prefix + name, ["()", *arguments_of(value.__init__)]
            for member, item in members_of(value):
                yield f"{prefix}{name}.{member}", ["()", *arguments_of(item)]
    for family, names in ofdmlab.choices().items():
        yield f"choice {family}", names


def grc_names():
    for path in (ROOT / "grc").glob("*.block.yml"):
        block = yaml.safe_load(path.read_text())
        parts = [part for key in ("parameters", "inputs", "outputs") for part in block.get(key, [])]
        yield f"grc {block['id']}", ["()", *(part["id"] for part in parts if "id" in part)]


def tag_names():
    """The keys of tags and messages, and the names of ports."""
    for path in (ROOT / "lib/blocks").glob("*/*.[ch]*"):
        yield "key", re.findall(r'(?:pmt::intern|pmt::mp|\badd)\("(\w+)"', path.read_text())


def command_names():
    (commands,) = [a for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for name, command in commands.choices.items():
        yield f"command {name}", [flag for each in command._actions for flag in each.option_strings]


def scenario_names(section=scenario._SCENARIO, title="scenario"):
    yield title, list(section.readers)
    for key, reader in section.readers.items():
        if isinstance(reader, Section):
            yield from scenario_names(reader, f"{title} {key}")


def public_names():
    """The names under each title. "()" stands for the titled thing itself."""
    found = {}
    for source in (c_names, python_names, grc_names, tag_names, command_names, scenario_names):
        for title, names in source():
            found.setdefault(title, set()).update(set(names) - {"self"})
    return found
