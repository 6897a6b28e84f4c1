"""The measurements. Each section is a list of steps, and each step gives rows for one of the tables in report.py."""

import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

from . import jobs, routes, runs, servers
from .jobs import Job
from .report import Row
from .routes import Host, Route
from .servers import Failure

PAIRS, LONG_PAIRS = 5, 3
MIB = 1 << 20


@dataclass(frozen=True)
class Plan:
    host: Host
    routes: Mapping[str, Route]  # those of vkferry
    names: list[str] | None  # of the chosen workloads and programs
    pairs: int | None
    scale: float
    program: Path  # for the eight main workloads

    def wants(self, name: str) -> bool:
        return self.names is None or name in self.names

    def scaled(self, amount: int) -> int:
        return max(1, round(amount * self.scale))

    def main_workload(self, name: str, amount: int | None = None) -> Job:
        usual, unit = jobs.WORKLOADS[name]
        return jobs.workload(self.program, name, self.scaled(amount or usual), unit)

    def own_workload(self, name: str, amount: int = 1, unit: str = "us") -> Job:
        return jobs.workload(workload_program(self.host.build), name, amount, unit)

    def in_turn(self, job: Job, chosen: Mapping[str, Route]) -> dict[str, list[float]]:
        return runs.in_turn(self.host, job, chosen, self.pairs or (LONG_PAIRS if job.long else PAIRS))


@dataclass(frozen=True)
class Step:
    table: str
    name: str
    measure: Callable[[], list[Row]]


def workload_program(build: Path) -> Path:
    return build / "bench/vkferry-workload"


def _ratios(figures: list[float], bases: list[float]) -> list[float]:
    return [figure / base for figure, base in zip(figures, bases)]


def _compare(plan: Plan, job: Job, others: Mapping[str, Route]) -> list[Row]:
    """The watched runs come first, and so also warm the caches of files and shaders."""
    chosen: dict[str, Route] = {"native": routes.native, **others}
    watches = {name: runs.watched(plan.host, job, route) for name, route in chosen.items()}
    for name, watch in watches.items():
        if job.exact and watch.output != watches["native"].output:
            raise Failure(f"the output of {job.name} over {name} differs from the native one")

    figures = plan.in_turn(job, chosen)
    rows: list[Row] = []
    for name, samples in figures.items():
        ratios = _ratios(samples, figures["native"])
        rows.append({"name": job.name, "route": name, "unit": job.unit, "figure": median(samples), "samples": samples,
                     "ratio": median(ratios), "least": min(ratios), "most": max(ratios), **watches[name].costs})
    return rows


def _echo(plan: Plan) -> list[Row]:
    job = plan.own_workload("echo", plan.scaled(5000), "us/round")
    samples = plan.in_turn(job, {"bare": routes.native})["bare"]
    return [{"name": "Bare TCP echo of 64 bytes", "unit": job.unit, "figure": median(samples), "samples": samples}]


def workloads(plan: Plan) -> Iterator[Step]:
    for name in filter(plan.wants, jobs.WORKLOADS):
        yield Step("workloads", name, partial(_compare, plan, plan.main_workload(name), plan.routes))
        if name == "ping":
            yield Step("echo", "echo", partial(_echo, plan))


def _compare_on_a_display(plan: Plan, job: Job) -> list[Row]:
    with servers.x_server(1280, 1024) as display:
        return _compare(plan, replace(job, variables={**job.variables, "DISPLAY": f":{display.address}"}), plan.routes)


def programs(plan: Plan) -> Iterator[Step]:
    for name in filter(plan.wants, jobs.PROGRAMS):
        if shutil.which(name):
            yield Step("programs", name, partial(_compare_on_a_display, plan, jobs.PROGRAMS[name](plan.scale)))
        else:
            print(f"bench: {name} is not installed, and is left out", file=sys.stderr)


def venus(plan: Plan) -> Iterator[Step]:
    """No route maps memory here, so that all do the same work."""
    if not routes.venus_manifest():
        print("bench: Venus is not installed, and is left out", file=sys.stderr)
        return
    for name in filter(plan.wants, jobs.UNMAPPABLE):
        job = replace(plan.main_workload(name), variables={"WORKLOAD_UNMAPPED": "1"})
        yield Step("venus", name, partial(_compare, plan, job, {"unix": routes.unix, "venus": routes.venus}))


def _delay(plan: Plan, job: Job, milliseconds: int) -> tuple[list[float], list[float]]:
    runs.timed(plan.host, job, routes.tcp)  # to warm the shader cache
    figures = plan.in_turn(replace(job, long=True), {"near": routes.delayed(0), "far": routes.delayed(milliseconds)})
    return figures["near"], figures["far"]


def _round_trips(plan: Plan, job: Job, label: str, repeats: int = 1, handshake: int = 0) -> list[Row]:
    """By the clock. The relay delays bytes and not connections, so the TCP handshake is added."""
    milliseconds = 50
    near, far = _delay(plan, job, milliseconds)
    added = median(slow - quick for slow, quick in zip(far, near)) * repeats / 1000
    return [{"name": label, "near": median(near) * repeats, "far": median(far) * repeats,
             "round_trips": added / milliseconds + handshake}]


def _frame_rate(plan: Plan) -> list[Row]:
    frames = 400
    job = plan.main_workload("frames", frames)
    sent = runs.watched(plan.host, job, routes.delayed(20)).costs["bytes_up"]
    near, far = _delay(plan, job, 20)
    return [{"name": f"{plan.scaled(frames)} frames", "near": median(near), "far": median(far),
             "ratio": median(_ratios(far, near)), "bytes_up": sent / plan.scaled(frames)}]


def link(plan: Plan) -> Iterator[Step]:
    objects = plan.scaled(2000)
    steps = [
        Step("trips", "startup", partial(_round_trips, plan, plan.main_workload("startup"),
                                         "startup, with the TCP handshake", handshake=1)),
        Step("trips", "ping", partial(_round_trips, plan, plan.main_workload("ping", 20), "ping, each")),
        Step("trips", "objects", partial(_round_trips, plan, plan.main_workload("objects", 2000),
                                         f"{objects:,} objects, in all", repeats=objects)),
        Step("frame_rate", "frames", partial(_frame_rate, plan)),
    ]
    yield from (step for step in steps if plan.wants(step.name))


def _footprint(plan: Plan, name: str) -> list[Row]:
    route, idle = plan.routes[name], plan.own_workload("idle")
    seconds, mebibytes = 2 * plan.scale, plan.scaled(256)
    driverless = runs.watched(plan.host, plan.own_workload("echo", 1, "us/round"), routes.native).costs["client_peak"]
    with_driver = runs.watched(plan.host, idle, routes.native).costs["client_peak"]
    session = runs.watched(plan.host, idle, route, seconds)
    mapped = runs.watched(plan.host, plan.own_workload("mapping", mebibytes), route).costs["client_peak"]
    return [{"route": name, "client_added": session.costs["client_peak"] - driverless,
             "server_added": session.costs["server_peak"] - with_driver,
             "cpu": sum(end.seconds for end in session.idle) / seconds,
             "wakeups": sum(end.wakeups for end in session.idle) / seconds,
             "mapping": (mapped - session.costs["client_peak"]) / (mebibytes * MIB)}]


def memory(plan: Plan) -> Iterator[Step]:
    for name in plan.routes:
        yield Step("memory", name, partial(_footprint, plan, name))


def _growth(plan: Plan, workload: str, amount: int, label: str) -> list[Row]:
    """Memory counts from that of the least amount, whose fixed part would hide the growth. That run also warms
    the shader cache."""
    chosen: dict[str, Route] = {"native": routes.native, **plan.routes}
    sizes = {size: replace(plan.own_workload(workload, factor * amount), long=True)
             for size, factor in (("small", 1), ("large", 10))}
    fixed = {name: runs.watched(plan.host, plan.own_workload(workload), route).costs for name, route in chosen.items()}
    times = {size: plan.in_turn(job, chosen) for size, job in sizes.items()}
    rows: list[Row] = []
    for name, route in chosen.items():
        row: Row = {"name": f"{amount:,} {label}", "route": name}
        for size, job in sizes.items():
            costs = runs.watched(plan.host, job, route).costs
            row[f"time_{size}"] = median(times[size][name])
            row |= {f"{end}_{size}": costs[end] - fixed[name][end]
                    for end in ("client_peak", "server_peak") if end in costs}
        rows.append(row)
    return rows


def scaling(plan: Plan) -> Iterator[Step]:
    for workload, amount, label in (("commands", 30000, "commands"), ("population", 10000, "live objects"),
                                    ("mapping", 16, "MiB mapped")):
        yield Step("scaling", workload, partial(_growth, plan, workload, plan.scaled(amount), label))


SECTIONS: dict[str, Callable[[Plan], Iterator[Step]]] = {
    "workloads": workloads, "programs": programs, "venus": venus, "link": link, "memory": memory, "scaling": scaling,
}
