# SPDX-License-Identifier: GPL-3.0-or-later
"""Workers on a Dask cluster. Dask hands a lost worker's tasks to the others."""

from __future__ import annotations

import functools
import logging
import pickle
import sys
import time
import warnings
from concurrent.futures import CancelledError, Future
from typing import Any, Callable

from .packed_scenario import PackedScenario
from .scenario import Scenario
from .workers import Task

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 60  # without any worker


@functools.lru_cache(maxsize=4)
def _unpack(pickled: bytes) -> Scenario:
    packed: PackedScenario = pickle.loads(pickled)
    return packed.unpack()


def _run(task: Task, arguments: tuple[Any, ...], pickled: bytes) -> Any:
    return task(_unpack(pickled), *arguments)


def _seal(task: Task, arguments: tuple[Any, ...]) -> Callable[[bytes], Any]:
    """A function that travels by value, and imports ofdmlab only when it is called.

    Recent Dask unpickles a task on arrival. An ImportError at that point would fail the
    scheduler, which has no need of ofdmlab, and would stop a worker without a word to us.
    """
    work = pickle.dumps(functools.partial(_run, task, arguments))
    return lambda pickled: pickle.loads(work)(pickled)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise ValueError("--cluster needs Dask: install python3-distributed") from None
    logging.disable(logging.ERROR)  # Dask, Tornado and asyncio log whole tracebacks; we use a line
    wanted = "the address of a running Dask scheduler, such as tcp://127.0.0.1:8786"
    try:
        get_address_host_port(address)  # a client that fails on this hangs as it is deleted
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # each of Dask's protocols has errors of its own
        raise ValueError(f"--cluster is {address[:80]!r}, but must be {wanted}: {error}") from None


class Cluster:
    task_seconds = 1.0

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._executor = self._client.get_executor(pure=False)
        self._scenario: Scenario | None = None
        self._packed: Any = None  # the scenario's, as a Dask future
        self._count = 1
        self._counted_at = 0.0
        self._deserted_at: float | None = None

    def count(self) -> int:
        """Workers may come and go during a sweep."""
        now = time.monotonic()
        if now - self._counted_at > 1:
            self._counted_at = now
            self._count = self._threads()
            if self._count > 0:
                self._deserted_at = None
            elif self._deserted_at is None:
                self._deserted_at = now
                print(f"ofdmlab: waiting for a worker to join {self._address}", file=sys.stderr)
            elif now - self._deserted_at > _PATIENCE_SECONDS:
                raise RuntimeError(f"{self._address} had no worker for {_PATIENCE_SECONDS} s")
        return max(self._count, 1)

    def submit(self, task: Task, scenario: Scenario, *arguments: Any) -> Future[Any]:
        try:
            if scenario is not self._scenario:
                self._scenario, self._packed = scenario, self._send(PackedScenario.pack(scenario))
            future: Future[Any] = self._executor.submit(_seal(task, arguments), self._packed)
        except Exception:
            self._threads()  # names the likely cause
            raise
        return future

    def result(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except ValueError:
            raise
        except CancelledError:
            raise self._lost() from None
        except ImportError as error:
            raise RuntimeError(
                f"a worker cannot import ofdmlab, which must be installed on each: {error}"
            ) from None
        except Exception as error:
            raise RuntimeError(f"a worker failed: {error}") from None

    def close(self) -> None:
        self._client.close()

    def _send(self, packed: PackedScenario) -> Any:
        """As a task and not as scattered data, which would die with the workers that hold it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Large object|Sending large graph")
            return self._client.submit(bytes, pickle.dumps(packed), key=f"scenario-{packed.digest}")

    def _threads(self) -> int:
        try:
            if self._client.status == "running":
                return int(sum(self._client.nthreads().values()))
        except OSError:
            pass
        raise self._lost()

    def _lost(self) -> RuntimeError:
        return RuntimeError(f"lost the scheduler at {self._address}")
