# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs scenarios on threads or a cluster, and saves as it goes.

No result depends on the workers, or on where a run was interrupted.
"""

from __future__ import annotations

from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

from .checkpoint import Checkpoint
from .cluster import Cluster
from .feed import Feed
from .packed_scenario import PackedScenario
from .point import Point
from .scenario import Scenario
from .workers import Task, Threads, Workers

Progress = Callable[[float], object]  # gets the share of the work that is done


def open_workers(jobs: int | None, cluster: str | None) -> Workers:
    if cluster is None:
        return Threads(jobs)
    if jobs is not None:
        raise ValueError("jobs and cluster are both given, but only one may be")
    return Cluster(cluster)


class Runner:
    """Use it in a `with` block that also writes the results. If that block ends in an error or is
    killed, the next runner in the same `folder` goes on from there."""

    def __init__(self, workers: Workers | None = None, folder: Path | None = None) -> None:
        self._workers = workers or Threads()
        self._checkpoint = Checkpoint(folder)

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        self._workers.close()
        if error_type is None:
            self._checkpoint.discard()
        elif not issubclass(error_type, ValueError):  # bad input would only fail again
            self._checkpoint.point_out()

    def count(self, scenario: Scenario, on_progress: Progress = float) -> list[Point]:
        """Simulates each SNR until its stop rule is met."""
        if scenario.chooses_backoff:
            raise ValueError("loading.choose_backoff is set, but is only for sweep and simulate()")
        key = PackedScenario.pack(scenario).digest
        points = [Point(scenario, snr_db) for snr_db in scenario.settings["snr_db"]]
        for point, state in zip(points, self._checkpoint.get(key) or []):
            point.restore(state)
        feeds = [Feed(scenario, point, self._workers) for point in points]
        running: set[Future[Any]] = set()
        while feeds := [feed for feed in feeds if not feed.point.is_finished]:
            for feed in feeds:
                while len(running) < self._window() and (future := feed.submit()):
                    running.add(future)
            running = _still_running(running)
            for feed in feeds:
                feed.collect()
            is_done = all(feed.point.is_finished for feed in feeds)
            self._checkpoint.offer(key, lambda: [point.state() for point in points], is_done)
            on_progress(sum(point.progress for point in points) / len(points))
        return points

    def sweep(self, scenario: Scenario, on_progress: Progress = float) -> list[dict[str, Any]]:
        """One result per SNR."""
        return [point.result() for point in self.count(scenario, on_progress)]

    def map(
        self, task: Task, scenario: Scenario, items: Sequence[Any], on_progress: Progress = float
    ) -> list[Any]:
        """task(scenario, item) for each item. Items and results must survive JSON."""
        key = f"{PackedScenario.pack(scenario).digest} {task.__name__} {list(items)}"
        results: list[Any] = list(self._checkpoint.get(key) or [])
        pending: list[Future[Any]] = []
        while len(results) < len(items):
            for item in items[len(results) + len(pending) : len(results) + self._window()]:
                pending.append(self._workers.submit(task, scenario, item))
            if not _still_running(pending[:1]):
                results.append(self._workers.result(pending.pop(0)))
                self._checkpoint.offer(key, results.copy, len(results) == len(items))
                on_progress(len(results) / len(items))
        return results

    def _window(self) -> int:
        """With two tasks each, no worker waits for its next."""
        return 2 * self._workers.count()


def _still_running(futures: Iterable[Future[Any]]) -> set[Future[Any]]:
    """Returns once one has ended, or after a second, so that lost workers are noticed."""
    live = {future for future in futures if not future.cancelled()}
    return set(wait(live, 1, FIRST_COMPLETED).not_done)
