# SPDX-License-Identifier: GPL-3.0-or-later
"""Which tests `./quickstart test quick` runs: all but those in slow_tests.txt.

A whole run writes that list anew. It keeps the quickest test functions of every folder, and then
the quickest of all the others, until the time is spent.
"""

from collections import Counter
from pathlib import Path

SLOW_TESTS = Path(__file__).with_name("slow_tests.txt")
SECONDS = 55  # over all cores
SECONDS_FOR_EACH_FOLDER = 1


def function_of(node):
    """As in sim/test_keys.py::test_name, without the case."""
    return node.nodeid.split("[")[0].removeprefix("python/ofdmlab/tests/")


def slow_among(seconds):
    """The functions to leave out, given the time that each takes."""
    spent, others = Counter(), []
    for name in sorted(seconds, key=seconds.get):
        folder = name.split("/")[0]
        if folder not in spent or spent[folder] + seconds[name] <= SECONDS_FOR_EACH_FOLDER:
            spent[folder] += seconds[name]
        else:
            others.append(name)
    left = SECONDS - sum(spent.values())
    while others and seconds[others[0]] <= left:
        left -= seconds[others.pop(0)]
    return sorted(others)


class Selection:
    def pytest_collection_modifyitems(self, config, items):
        slow = set(SLOW_TESTS.read_text().split())
        config.hook.pytest_deselected(items=[item for item in items if function_of(item) in slow])
        items[:] = [item for item in items if function_of(item) not in slow]


class Stopwatch:
    def __init__(self, path):
        self.path, self.seconds = path, Counter()

    def pytest_runtest_logreport(self, report):
        self.seconds[function_of(report)] += report.duration

    def pytest_sessionfinish(self):
        self.path.write_text("".join(f"{name}\n" for name in slow_among(self.seconds)))


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests in slow_tests.txt")
    parser.addoption("--list-slow", type=Path, metavar="FILE", help="write such a list")


def pytest_configure(config):
    if config.getoption("quick"):
        config.pluginmanager.register(Selection())
    if config.getoption("list_slow") and not hasattr(config, "workerinput"):
        config.pluginmanager.register(Stopwatch(config.getoption("list_slow")))
