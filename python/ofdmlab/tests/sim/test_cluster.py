# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
from dataclasses import replace

import pytest
from dask_processes import DaskProcesses
from gnuradio.ofdmlab.simulation.packed_scenario import PackedScenario
from gnuradio.ofdmlab.simulation.scenario import Scenario
from support import assert_refused, command, command_json, saved_frames, start, wait_until

CHANNEL = "carrier,gain_db\n" + "".join(f"{k},{k / 4}\n" for k in range(-26, 27))
SCENARIO = """
channel: {model: file, path: slope.csv}
loading: {algorithm: min-ber, rate: 2}
snr_db: [6, 9, 11]
stop: {frame_errors: 300, frames: 4000}
"""


@pytest.fixture
def dask(tmp_path_factory, without_ofdmlab):
    processes = DaskProcesses(tmp_path_factory.mktemp("workers"), scheduler_env=without_ofdmlab)
    yield processes
    processes.close()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "slope.csv").write_text(CHANNEL)
    (tmp_path / "link.yml").write_text(SCENARIO)
    return tmp_path


@pytest.fixture
def without_ofdmlab(tmp_path_factory):
    """The environment of a process that cannot import the module."""
    decoys = tmp_path_factory.mktemp("decoys")
    (decoys / "gnuradio.py").write_text("")
    return {**os.environ, "PYTHONPATH": str(decoys)}


def test_a_cluster_gives_the_local_counts_even_if_a_worker_is_killed(dask, folder):
    victim = dask.add_worker("victim")
    dask.add_worker("survivor")
    dask.client.wait_for_workers(2, timeout=60)
    words = ["sweep", "link.yml", "--set", "stop={frame_errors: 9000, frames: 60000}"]
    sweep = start(*words, "--cluster", dask.address, "--json", cwd=folder)
    wait_until(lambda: saved_frames(folder / "sweep-link") and dask.is_busy("victim"))
    victim.kill()
    assert sweep.poll() is None
    output, errors = sweep.communicate(timeout=200)
    assert sweep.returncode == 0, errors
    assert json.loads(output) == command_json(*words, cwd=folder)

    for words in (
        ["sweep", "link.yml", "--predict", "--set", "outage.channels=20"],
        ["reproduce", "lpim", "--set", "scenario.stop.frames=20"],
    ):
        remote = command(*words, "--json", "--cluster", dask.address, cwd=folder)
        assert json.loads(remote.stdout) == json.loads(command(*words, "--json", cwd=folder).stdout)


def test_a_broken_cluster_is_named_and_the_progress_kept(dask, folder, without_ofdmlab):
    words = ["sweep", "link.yml", "--set", "snr_db=40", "--set", "stop.frames=1e9"]
    words += ["--cluster", dask.address]
    bare = dask.add_worker("bare", without_ofdmlab)
    result = command(*words, cwd=folder)
    assert result.returncode == 1 and "a worker cannot import ofdmlab" in result.stderr
    bare.kill()

    dask.add_worker("good")
    sweep = start(*words, cwd=folder)
    wait_until(lambda: saved_frames(folder / "sweep-link"))
    dask.client.close()
    dask.scheduler.kill()
    _, errors = sweep.communicate(timeout=100)
    assert sweep.returncode == 1 and "lost the scheduler" in errors and "Traceback" not in errors
    assert saved_frames(folder / "sweep-link")


@pytest.mark.parametrize("address", ["", "127.0.0.1", "pigeon://127.0.0.1:1", "127.0.0.1:port"])
def test_a_bad_address_is_refused(folder, address):
    assert_refused(command("sweep", "link.yml", "--cluster", address, cwd=folder), repr(address))
    assert not (folder / "sweep-link").exists()


def test_a_packed_scenario_needs_no_shared_files_but_the_same_release(folder):
    scenario = Scenario.read(folder / "link.yml")
    packed = PackedScenario.pack(scenario)
    (folder / "slope.csv").write_text(CHANNEL.replace("6.5", "6.6"))
    assert PackedScenario.pack(scenario).digest != packed.digest
    (folder / "slope.csv").unlink()
    sent, kept = (each.make_simulator().run(6, 0, 20) for each in (packed.unpack(), scenario))
    assert sent["bit_errors"].tolist() == kept["bit_errors"].tolist() and kept["bit_errors"].any()
    with pytest.raises(RuntimeError, match="needs 0.0"):
        replace(packed, release="0.0").unpack()
