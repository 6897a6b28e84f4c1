"""What the runner needs from a test suite."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Protocol


class SetupError(Exception):
    """The comparison cannot be made. The message is for the user."""


class Status(Enum):
    PASS = "pass"
    FAIL = "fail"
    UNSUPPORTED = "unsupported"
    CRASH = "crash"
    HANG = "hang"
    NOT_RUN = "not-run"


@dataclass(frozen=True)
class Result:
    case: str
    status: Status
    detail: str = ""
    output: str = ""


@dataclass(frozen=True)
class Route:
    """How one job's programs reach the device."""

    name: str  # completes "running ..."
    prefix: Sequence[str]
    environment: Mapping[str, str]
    scratch: Path
    patience: int  # seconds


class Suite(Protocol):
    weights: Mapping[str, float]  # by group; 1 for the others

    def identity(self) -> str:
        """Changes when earlier results no longer apply."""

    def describe(self, route: Route) -> Mapping[str, str]:
        """Facts about the device that must be the same on both routes."""

    def cases(self, route: Route) -> list[str]:
        """Every case's name."""

    def path(self, case: str) -> list[str]:
        """The groups that hold a case, from the outermost. Never empty."""

    def batches(self, cases: Sequence[str]) -> list[list[str]]:
        """Divides cases into the pieces that jobs take."""

    def run(self, batch: Sequence[str], route: Route) -> Iterator[Result]:
        """At least one result for each case. A later one replaces an earlier one."""

    def is_exempt(self, result: Result) -> bool:
        """Whether the case only lacks something that vkferry leaves out on purpose."""
