"""Runs of a job on a route. A timed run is left alone; a watched one is counted and sampled, and is not timed."""

import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import usage
from .jobs import Job
from .routes import Host, Route
from .servers import Failure, Variables

LIMIT_SECONDS = 600
SAMPLE_SECONDS = 0.02

# In the driver's statistics.
COUNTS = {"round_trips": r"round trips (\d+)", "bytes_up": r"bytes up \d+ \D+(\d+)",
          "bytes_down": r"bytes down \d+ \D+(\d+)"}


@dataclass
class _Running:
    process: subprocess.Popen[bytes]
    folder: Path
    started: float

    def output(self, stream: str = "out") -> str:
        return (self.folder / stream).read_text(errors="replace")

    def finish(self, job: Job) -> float:
        """The job's figure."""
        # A wait with a timeout would poll, which disturbs the run and blurs its duration.
        watchdog = threading.Timer(self.started + LIMIT_SECONDS - time.monotonic(), self.process.kill)
        watchdog.start()
        try:
            self.process.communicate()
        finally:
            watchdog.cancel()
        if (seconds := time.monotonic() - self.started) >= LIMIT_SECONDS:
            raise Failure(f"{job.name} did not end within {LIMIT_SECONDS} s")
        if self.process.returncode:
            raise Failure(f"{job.name} ended with status {self.process.returncode}:\n{self.output('err')}")
        return job.figure(self.output(), seconds)


@contextmanager
def _start(job: Job, environment: Variables, watched: bool) -> Iterator[_Running]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        watching = {"VKFERRY_STATS": str(folder / "stats"), "WORKLOAD_HOLD": "1"} if watched else {}
        with (folder / "out").open("w") as out, (folder / "err").open("w") as err:
            started = time.monotonic()
            try:
                process = subprocess.Popen(job.command, env={**environment, **job.variables, **watching},
                                           stdin=subprocess.PIPE, stdout=out, stderr=err)
            except OSError as error:
                raise Failure(f"cannot run {job.command[0]}: {error.strerror}") from error
        with process:
            try:
                yield _Running(process, folder, started)
            finally:
                process.kill()


def timed(host: Host, job: Job, route: Route) -> float:
    with route(host) as way, _start(job, {**host.environment, **way.variables}, watched=False) as running:
        return running.finish(job)


def in_turn(host: Host, job: Job, routes: Mapping[str, Route], pairs: int) -> dict[str, list[float]]:
    """Every other pass goes backwards, so that a drift of the machine's speed favours no route."""
    figures: dict[str, list[float]] = {name: [] for name in routes}
    for number in range(pairs):
        for name in list(routes)[::-1 if number % 2 else 1]:
            figures[name].append(timed(host, job, routes[name]))
    return figures


@dataclass
class Watch:
    costs: dict[str, float]  # client_peak; server_peak where there is a server; COUNTS through vkferry
    output: str
    idle: list[usage.Activity]  # of client and server


def _sample_until_result(job: Job, running: _Running, server: int | None) -> dict[str, float]:
    client_peak = server_peak = 0
    while True:
        done = (running.process.poll() is not None or time.monotonic() > running.started + LIMIT_SECONDS or
                bool(job.pattern and re.search(job.pattern, running.output(), re.MULTILINE | re.DOTALL)))
        if running.process.returncode is None:
            client_peak = max(client_peak, usage.peak_bytes([running.process.pid]))
        if server:
            server_peak = max(server_peak, usage.peak_bytes(usage.family(server)))
        if done:
            return {"client_peak": client_peak, **({"server_peak": server_peak} if server else {})}
        time.sleep(SAMPLE_SECONDS)


def _idle_activity(pids: list[int], seconds: float) -> list[usage.Activity]:
    time.sleep(seconds / 4)  # for the last work's spinning and timers to run out
    families = [usage.family(pid) for pid in pids]
    before = [usage.Activity.of(family) for family in families]
    time.sleep(seconds)
    return [usage.Activity.of(family).since(earlier) for family, earlier in zip(families, before)]


def _counts(job: Job, path: Path) -> dict[str, float]:
    """Summed over the program's sessions. Their absence shows that it found another driver."""
    if not path.exists():
        raise Failure(f"{job.name} did not run on vkferry")
    report = path.read_text()
    return {key: sum(map(int, re.findall(f"^{pattern}", report, re.MULTILINE))) for key, pattern in COUNTS.items()}


def watched(host: Host, job: Job, route: Route, idle_seconds: float = 0) -> Watch:
    with route(host) as way, _start(job, {**host.environment, **way.variables}, watched=True) as running:
        costs = _sample_until_result(job, running, way.server)
        ends = [pid for pid in (running.process.pid, way.server) if pid]
        idle = _idle_activity(ends, idle_seconds) if idle_seconds else []
        running.finish(job)
        if "VKFERRY_SERVER" in way.variables:
            costs |= _counts(job, running.folder / "stats")
        return Watch(costs, running.output(), idle)
