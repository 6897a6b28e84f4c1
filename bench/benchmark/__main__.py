"""Runs the chosen sections and writes the results. A step that fails is reported, and the others still count."""

import json
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

from . import options, plot, report, routes, servers
from .report import Results, Row
from .routes import Host
from .sections import SECTIONS, Plan, workload_program
from .servers import Failure


def _host(chosen: Namespace, scratch: Path) -> Host:
    unwanted = ("VKFERRY_SERVER", "VKFERRY_STATS", "VKFERRY_TOKEN_FILE", "WAYLAND_DISPLAY", "DISPLAY")
    environment = {name: value for name, value in os.environ.items() if name not in unwanted}
    if chosen.driver:
        environment["VK_DRIVER_FILES"] = str(chosen.driver)
    servers.manifest_in(chosen.build)
    return Host(chosen.build.resolve(), environment, scratch)


def _machine(host: Host) -> Row:
    device = subprocess.run([workload_program(host.build), "--device"], env=host.environment, capture_output=True,
                            text=True)
    if device.returncode:
        raise Failure(f"cannot open the native driver. Name its manifest with --driver.\n{device.stderr}")
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return {"processor": model[1] if model else platform.machine(), "cores": len(os.sched_getaffinity(0)),
            "system": platform.freedesktop_os_release()["PRETTY_NAME"],
            "kernel": platform.release().partition("-")[0], "device": device.stdout.strip()}


def _measure(chosen: Namespace, host: Host, results: Results) -> bool:
    plan = Plan(host, {name: routes.VKFERRY[name] for name in chosen.routes or routes.VKFERRY}, chosen.workloads,
                chosen.pairs, chosen.scale, chosen.program or workload_program(host.build))
    results["machine"] = [_machine(host)]
    complete = True
    try:
        for section in chosen.sections or SECTIONS:
            for step in SECTIONS[section](plan):
                start = time.monotonic()
                try:
                    results.setdefault(step.table, []).extend(step.measure())
                    print(f"bench: {section}, {step.name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
                except Failure as failure:
                    print(f"bench: {section}, {step.name}: {failure}", file=sys.stderr)
                    complete = False
    except KeyboardInterrupt:
        print("bench: interrupted; these are the results so far", file=sys.stderr)
        return False
    return complete


def _load(path: Path, results: Results) -> None:
    try:
        loaded = json.loads(path.read_text())
        report.render(loaded, markdown=False)
        for table, rows in loaded.items():
            merged = {str(row) if table == "machine" else (row.get("name"), row.get("route")): row
                      for row in [*results.get(table, []), *rows]}
            results[table] = list(merged.values())
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise Failure(f"{path} does not hold results that --json wrote: {error!r}") from error


def _run(chosen: Namespace) -> bool:
    results: Results = {}
    if chosen.plot:
        plot.load_matplotlib()
    for path in chosen.load or []:
        _load(path, results)
    with tempfile.TemporaryDirectory() as scratch:
        complete = bool(chosen.load) or _measure(chosen, _host(chosen, Path(scratch).resolve()), results)

    print(report.render(results, markdown=False), end="")
    if chosen.json:
        chosen.json.write_text(json.dumps(results, indent=1) + "\n")
    if chosen.markdown:
        chosen.markdown.write_text(report.render(results, markdown=True), encoding="utf-8")
    if chosen.plot:
        plot.draw(results, chosen.plot)
    return complete


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped
    try:
        sys.exit(0 if _run(options.parse()) else 1)
    except (Failure, OSError) as problem:
        sys.exit(f"bench: {problem}")
