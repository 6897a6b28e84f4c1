"""The course of a comparison."""

import fnmatch
import os
import queue
import re
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from . import piglit, process, sample, servers
from .cts import Cts
from .ledger import Ledger, claim
from .options import parse
from .report import report
from .suite import Route, SetupError, Suite

# Apart, so that --resume takes no pass on one transport for a pass on the other.
LEDGERS = {"tcp": "vkferry.jsonl", "unix": "vkferry-unix.jsonl"}


def main() -> int:
    options = parse()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ExitStack() as stack:
            alike = _compare(options, stack)
        return 0 if alike else 1
    except (SetupError, OSError) as error:
        print(f"compare: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("compare: interrupted" + ("; --resume continues" if options.output else ""), file=sys.stderr)
        return 130


def _compare(options: Namespace, stack: ExitStack) -> bool:
    output = (options.output or Path(stack.enter_context(TemporaryDirectory(prefix="vkferry-compare-")))).resolve()
    suite = _open_suite(options, output)
    environment = _native_environment(options.driver)
    claim(output, f"suite: {suite.identity()}\ndriver: {environment.get('VK_DRIVER_FILES', 'the default')}\n")

    programs = options.build.resolve() / "bin"
    address = stack.enter_context(
        servers.daemon(programs / "vkferryd", options.transport, environment, output / "vkferryd.log"))
    native_routes = [_route(options, environment, output, stack) for _ in range(options.jobs)]
    prefix = [str(programs / "vkferry"), "run", "--server", address, "--"]
    ferried_routes = [replace(route, name="through vkferry", prefix=prefix) for route in native_routes]

    alike = _compare_devices(suite, native_routes[0], ferried_routes[0])
    cases = _choose(suite, options, native_routes[0])
    native = Ledger(output / "native.jsonl", keep=True)
    _run(suite, [case for case in cases if case not in native.results], native_routes, native)
    passing = [case for case in cases if native.passed(case)]
    if not passing:
        first = native.results[cases[0]]
        raise SetupError(f"no case passes natively. {first.case}: {first.status.value}: {first.detail}")
    ferried = Ledger(output / LEDGERS[options.transport], keep=options.resume)
    _run(suite, [case for case in passing if not ferried.passed(case)], ferried_routes, ferried)

    misses = report(suite, cases, native, ferried)
    (output / "misses.txt").write_text("".join(f"{miss.case}\n" for miss in misses))
    return alike and not misses


def _open_suite(options: Namespace, output: Path) -> Suite:
    if options.suite == "cts":
        return Cts(options.executable, output)
    return piglit.Piglit(options.folder or piglit.installed(), options.profile)


def _native_environment(driver: Path | None) -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("VKFERRY_SERVER", "WAYLAND_DISPLAY")}
    if driver:
        if not driver.is_file():
            raise SetupError(f"the driver's manifest {driver} is not a file")
        environment["VK_DRIVER_FILES"] = environment["VK_ICD_FILENAMES"] = str(driver.resolve())
    return environment


def _route(options: Namespace, environment: dict[str, str], output: Path, stack: ExitStack) -> Route:
    scratch = Path(stack.enter_context(TemporaryDirectory(prefix="job-", dir=output)))
    # Tests that read their window back must not overlap, so no two jobs share a private display.
    display = options.display or ":" + stack.enter_context(servers.x_server(scratch / "Xvfb.log"))
    return Route("natively", [], {**environment, "DISPLAY": display}, scratch, options.timeout)


def _compare_devices(suite: Suite, native_route: Route, ferried_route: Route) -> bool:
    native, ferried = suite.describe(native_route), suite.describe(ferried_route)
    for name, value in native.items():
        print(f"{name}: {value}" + ("" if ferried[name] == value else f" natively, {ferried[name]} through vkferry"))
    return native == ferried


def _choose(suite: Suite, options: Namespace, route: Route) -> list[str]:
    cases = suite.cases(route)
    weights = dict(options.weight)
    if weights and (unknown := weights.keys() - {suite.path(case)[0] for case in cases}):
        raise SetupError(f"the suite has no group {min(unknown)!r}")
    if options.cases:
        listed = set(filter(None, map(str.strip, options.cases.read_text(errors="replace").splitlines())))
        if unknown := listed.difference(cases):
            raise SetupError(f"the suite has no case {min(unknown)!r}, which {options.cases} names")
        cases = sorted(listed)
    if options.only:
        cases = list(filter(_any_of(options.only).match, cases))
    if options.skip:
        skipped = _any_of(options.skip)
        cases = [case for case in cases if not skipped.match(case)]
    if not options.cases:
        cases = sample.draw(cases, options.sample, options.seed, suite.path, {**suite.weights, **weights})
    if not cases:
        raise SetupError("the options leave no case to run")
    return cases


def _any_of(globs: Sequence[str]) -> re.Pattern[str]:
    return re.compile("|".join(map(fnmatch.translate, globs)))


def _run(suite: Suite, cases: Sequence[str], routes: Sequence[Route], ledger: Ledger) -> None:
    print(f"compare: running {len(cases)} cases {routes[0].name}", file=sys.stderr)
    batches = queue.SimpleQueue[list[str] | None]()
    # The largest go first, so that the jobs end together.
    for batch in [*sorted(suite.batches(cases), key=len, reverse=True), *[None] * len(routes)]:
        batches.put(batch)

    def work(route: Route) -> None:
        while batch := batches.get():
            start = time.monotonic()
            for result in suite.run(batch, route):
                # Ctrl-C kills the programs too, which is no crash of theirs.
                if process.cancelled.is_set():
                    return
                ledger.add(result, time.monotonic() - start)
                start = time.monotonic()

    with ThreadPoolExecutor(len(routes)) as pool:
        try:
            for job in as_completed([pool.submit(work, route) for route in routes]):
                job.result()
        except BaseException:
            process.cancelled.set()
            raise
