# SPDX-License-Identifier: GPL-3.0-or-later
"""Interruptions: Ctrl-C, a kill and a full disk."""

import json
import resource
import signal

import numpy as np
import pytest
from gnuradio.ofdmlab.simulation.point import Point
from gnuradio.ofdmlab.simulation.scenario import Scenario
from support import (
    ROOT,
    assert_refused,
    command,
    command_json,
    random_bytes,
    run_sweep,
    saved_frames,
    start,
    wait_until,
)


@pytest.mark.parametrize(
    "settings",
    [
        {"loading": {"algorithm": "min-ber", "rate": 2}, "code": "auto"},
        {"outage": {"channels": 30}},
        {"channel": {"model": "exponential", "doppler_hz": 30, "feedback_delay": 2}},
        {"amplifier": "rapp", "receiver": "message-passing", "amplifier_knowledge": "learned"},
    ],
)
def test_a_point_does_not_depend_on_cuts_simulators_or_saving(settings):
    stop = {"frames": 150, "frame_errors": 40}
    scenario = Scenario({"channel": "exponential", "snr_db": 12, "stop": stop, **settings})
    random, point = np.random.default_rng(1), Point(scenario, 12.0)
    while not point.is_finished:
        state, point = json.dumps(point.state()), Point(scenario, 12.0)
        point.restore(json.loads(state))
        count = min(random.integers(1, 20), point.most_frames - point.frames)
        point.add(scenario.make_simulator().run(12, point.frames, count))
    assert [point.result()] == run_sweep(scenario, 3)


def test_a_sweep_resumes_after_ctrl_c_and_a_kill_with_the_same_counts(tmp_path):
    (tmp_path / "link.yml").write_text(
        "channel: exponential\nsnr_db: [12, 16, 20]\nstop: {frame_errors: 2000, frames: 30000}\n"
    )
    out, words = tmp_path / "out", ["sweep", "link.yml", "-o", "out", "--jobs", 1]
    for interruption, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        before, sweep = saved_frames(out), start(*words, cwd=tmp_path)
        wait_until(lambda: saved_frames(out) > before)
        sweep.send_signal(interruption)
        _, errors = sweep.communicate(timeout=60)
        assert sweep.returncode == status and not (out / "results.json").exists()
        assert ("will resume" in errors) == (interruption == signal.SIGINT)
    resumed = command(*words, "--json", cwd=tmp_path)
    assert "resuming" in resumed.stderr and not (out / "progress.json").exists()
    assert json.loads(resumed.stdout) == command_json("sweep", "link.yml", cwd=tmp_path)


def test_progress_serves_only_its_own_scenario_and_must_be_whole(tmp_path):
    (tmp_path / "link.yml").write_text("snr_db: 30\nstop: {frames: 1e9}\n")
    path, sweep = tmp_path / "sweep-link/progress.json", start("sweep", "link.yml", cwd=tmp_path)
    wait_until(lambda: saved_frames(path.parent))
    sweep.kill()
    sweep.communicate()
    saved = path.read_text()
    path.write_text(json.dumps(json.loads(saved), indent=4, sort_keys=True))  # as an editor might
    other = command_json("sweep", "link.yml", "--set", "stop.frames=1", cwd=tmp_path)
    assert other["points"][0]["frames"] == 1
    assert json.loads(path.read_text()) == json.loads(saved)
    for damaged in (saved[:-9], saved.replace("[[[", "[[[1"), "[]"):
        path.write_text(damaged)
        assert_refused(command("sweep", "link.yml", cwd=tmp_path), "progress.json is damaged")


SCENARIO = ROOT / "examples/scenarios/clipping.yml"


@pytest.mark.parametrize(
    "words",
    [
        ["sweep", SCENARIO, "--set", "stop.frames=2"],
        ["reproduce", "lpim", "--set", "scenario.stop.frames=2"],
        ["papr", ROOT / "examples/scenarios/papr.yml", "--symbols", 100],
        ["tx", "file", "-o", "sent.cf32"],
        ["tx", "file", "-o", "sent.sigmf-data"],
        ["tx", "file", "-o", "sent.wav", "--profile", "audio"],
        ["rx", "given.cf32", "-o", "copy"],
        ["demo", "file", "--received", "copy"],
    ],
    ids=lambda words: f"{words[0]} {words[3]}",
)
def test_a_full_disk_leaves_the_older_results(words, tmp_path):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    (tmp_path / "file").write_bytes(random_bytes(6000).tobytes())
    if words[0] == "rx":
        command_json("tx", "file", "-o", "given.cf32", cwd=tmp_path)
    given = contents()
    command(*words, cwd=tmp_path)
    results = contents().keys() - given.keys()
    assert results
    for path in results:
        path.write_text("older")
    before = contents()

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    process = start(*words, cwd=tmp_path, preexec_fn=fill_the_disk)
    _, errors = process.communicate(timeout=200)
    assert process.returncode == 1 and "File too large" in errors and "Traceback" not in errors
    after = contents()
    assert {path: after[path] for path in after if path.name != "progress.json"} == before
