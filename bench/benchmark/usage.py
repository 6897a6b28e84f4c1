"""What running processes use, as the kernel tells it."""

import ctypes
import re
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

PROC = Path("/proc")


def _read(path: Path) -> str:
    """Empty once the process has gone."""
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""


def _stat_fields(process: Path) -> list[str]:
    """From the state on, since the name before it may hold anything."""
    return _read(process / "stat").rpartition(")")[2].split()


def _number(status: str, label: str) -> int:
    return int(match[1]) if (match := re.search(rf"^{label}:\s*(\d+)", status, re.MULTILINE)) else 0


def family(pid: int) -> list[int]:
    """A process and its descendants."""
    children = defaultdict(list)
    for process in PROC.glob("[0-9]*"):
        if fields := _stat_fields(process):
            children[int(fields[1])].append(int(process.name))
    members = [pid]
    for member in members:
        members += children[member]
    return members


def peak_bytes(pids: list[int]) -> int:
    """The largest resident set that any one of them has had. Of a server, that is the process with the driver."""
    return 1024 * max((_number(_read(PROC / f"{pid}/status"), "VmHWM") for pid in pids), default=0)


def _processor_seconds(pid: int) -> float:
    """By its own clock, since /proc counts in ticks of 10 ms. 0 once it has gone."""
    clock = ctypes.c_int()
    with suppress(OSError):
        if ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)) == 0:
            return time.clock_gettime(clock.value)
    return 0


@dataclass(frozen=True)
class Activity:
    seconds: float  # on a processor
    wakeups: int

    @staticmethod
    def of(pids: list[int]) -> "Activity":
        wakeups = sum(_number(_read(status), "voluntary_ctxt_switches")
                      for pid in pids for status in PROC.glob(f"{pid}/task/*/status"))
        return Activity(sum(map(_processor_seconds, pids)), wakeups)

    def since(self, earlier: "Activity") -> "Activity":
        return Activity(self.seconds - earlier.seconds, self.wakeups - earlier.wakeups)
