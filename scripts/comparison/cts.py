"""The Khronos Vulkan CTS, as a deqp-vk executable."""

import gzip
import itertools
import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from .process import Program
from .suite import Result, Route, SetupError, Status

# The groups that depend most on how calls, memory and synchronisation are forwarded.
FAVOURED = """api memory renderpass renderpass2 dynamic_rendering synchronization synchronization2 query_pool
              binding_model pipeline wsi""".split()
FAVOUR = 4.0

# deqp-vk takes seconds to build a large group's cases, once in each process.
BATCH_SIZE = 2000

STATUSES = {
    "Pass": Status.PASS, "QualityWarning": Status.PASS, "CompatibilityWarning": Status.PASS, "Waiver": Status.PASS,
    "NotSupported": Status.UNSUPPORTED, "Fail": Status.FAIL, "ResourceError": Status.FAIL,
    "InternalError": Status.FAIL, "DeviceLost": Status.FAIL, "Crash": Status.CRASH, "Timeout": Status.HANG,
}
START = re.compile(r"Test case '(.+)'\.\.$")
VERDICT = re.compile(rf"  ({'|'.join(STATUSES)}) \((.*?)\)?$")
LOST_DEVICE = re.compile(r"DEVICE_LOST|DeviceLost")

# Extensions that hand over a file descriptor or a host pointer, which mean nothing on another machine.
EXEMPT = re.compile(r"VK_(KHR_external_(memory|fence|semaphore)_fd|EXT_external_memory_(host|dma_buf))\b")
# Their own cases, which do not always say what they lack.
EXEMPT_CASES = re.compile(r"[._](opaque_fd|sync_fd|dma_buf|external_memory_host)(\.|_|$)")


class Cts:
    weights: Mapping[str, float] = dict.fromkeys(FAVOURED, FAVOUR)

    def __init__(self, executable: Path, output: Path) -> None:
        if not executable.is_file():
            raise SetupError(f"{executable} is not a file. Give the path of deqp-vk.")
        self._executable = executable.resolve()
        self._list = output / "cases.txt.gz"

    def identity(self) -> str:
        return f"{self._executable} ({self._executable.stat().st_size} bytes)"

    def describe(self, route: Route) -> Mapping[str, str]:
        return {}

    def cases(self, route: Route) -> list[str]:
        if not self._list.exists():
            unfinished = route.scratch / self._list.name
            unfinished.write_bytes(gzip.compress("\n".join(self._ask_for_cases(route)).encode(), 1))
            unfinished.rename(self._list)
        return gzip.decompress(self._list.read_bytes()).decode().split("\n")

    def path(self, case: str) -> list[str]:
        return case.split(".")[1:-1] or [case]

    def batches(self, cases: Sequence[str]) -> list[list[str]]:
        groups = [list(group) for _, group in itertools.groupby(sorted(cases), lambda case: self.path(case)[0])]
        return [group[start:start + BATCH_SIZE] for group in groups for start in range(0, len(group), BATCH_SIZE)]

    def run(self, batch: Sequence[str], route: Route) -> Iterator[Result]:
        pending = set(batch)
        while pending:
            count = len(pending)
            with self._start(route, self._list_option(pending, route)) as program:
                last = yield from _follow(program, pending)
            if len(pending) == count:
                yield from (_abandoned(case, program) for case in sorted(pending))
                return
            if last and (program.hung or program.crashed()):
                ended = _abandoned(last.case, program)
                yield replace(ended, detail=f"after the case: {ended.detail}")

    def is_exempt(self, result: Result) -> bool:
        named = EXEMPT.search(result.detail) or EXEMPT_CASES.search(result.case)
        return result.status is Status.UNSUPPORTED and bool(named)

    def _start(self, route: Route, option: str) -> Program:
        return Program([str(self._executable), option, f"--deqp-archive-dir={self._executable.parent}",
                        "--deqp-log-filename=/dev/null", "--deqp-log-images=disable", "--deqp-log-flush=disable",
                        "--deqp-log-shader-sources=disable", "--deqp-log-decompiled-spirv=disable"], route)

    def _list_option(self, cases: set[str], route: Route) -> str:
        file = route.scratch / "batch.txt"
        file.write_text("".join(f"{case}\n" for case in sorted(cases)))
        return f"--deqp-caselist-file={file}"

    def _ask_for_cases(self, route: Route) -> list[str]:
        cases = []
        with self._start(route, "--deqp-runmode=stdout-caselist") as program:
            for line in program.lines():
                if line.startswith("TEST: "):
                    program.begin_step()
                    # The executable also holds a package of experimental cases, which is not part of the CTS.
                    if line.startswith("TEST: dEQP-VK."):
                        cases.append(line.removeprefix("TEST: "))
        if not cases or not program.succeeded():
            raise SetupError(f"{self._executable} did not list its cases ({program.ending()}):\n{program.output()}")
        return cases


def _abandoned(case: str, program: Program) -> Result:
    status = Status.HANG if program.hung else Status.NOT_RUN if program.succeeded() else Status.CRASH
    return Result(case, status, program.ending(), program.output())


def _follow(program: Program, pending: set[str]) -> Generator[Result, None, Result | None]:
    """Yields results and removes their cases. Returns the last pass if the program ended with no case open."""
    case = None
    last = None
    for line in program.lines():
        if (start := START.search(line)) and start[1] in pending:
            case = start[1]
            pending.remove(case)
            program.begin_step()
        elif case and (verdict := VERDICT.match(line)):
            last = Result(case, STATUSES[verdict[1]], verdict[2], program.output())
            case = None
            program.begin_step()
            yield last
            # Cases share a device, so the next ones would fail with it.
            if last.status is not Status.PASS and LOST_DEVICE.search(line):
                return None
    if case:
        yield _abandoned(case, program)
        return None
    return last if last and last.status is Status.PASS else None
