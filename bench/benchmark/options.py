"""The command line."""

import argparse
import os
from collections.abc import Callable, Collection
from pathlib import Path

from . import jobs, routes
from .sections import LONG_PAIRS, PAIRS, SECTIONS


def _some_of(choices: Collection[str]) -> Callable[[str], list[str]]:
    def convert(text: str) -> list[str]:
        for word in (words := text.split(",")):
            if word not in choices:
                raise argparse.ArgumentTypeError(f"'{word}' is none of {', '.join(choices)}")
        return [choice for choice in choices if choice in words]
    return convert


def _within(kind: Callable[[str], float], least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := kind(text)) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least} to {most}")
        return value
    return number


def _existing(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return Path(text).resolve()


def _writable(text: str) -> Path:
    """Checked first, since the results come minutes later."""
    path = Path(text)
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"cannot write {text}")
    return path


def _picture(text: str) -> Path:
    if Path(text).suffix not in (".svg", ".png"):
        raise argparse.ArgumentTypeError(f"{text} must end in .svg or .png")
    return _writable(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run", allow_abbrev=False,
                                     description="Measures vkferry against the native driver, in pairs.")
    add = parser.add_argument
    for name, choices in (("sections", [*SECTIONS]), ("workloads", [*jobs.WORKLOADS, *jobs.PROGRAMS]),
                          ("routes", [*routes.VKFERRY])):
        add(f"--{name}", type=_some_of(choices), metavar="LIST", help=f"of {','.join(choices)}; all by default")
    add("--pairs", type=_within(int, 1, 1000), metavar="N",
        help=f"by default {PAIRS}, and {LONG_PAIRS} of the long runs")
    add("--scale", type=_within(float, 0.001, 100), default=1, metavar="FACTOR",
        help="multiplies each run's rounds, size or duration")
    add("--driver", type=_existing, metavar="MANIFEST", help="of the real driver; by default the loader chooses")
    add("--program", type=_existing, metavar="FILE",
        help="runs the eight main workloads, as `FILE WORKLOAD AMOUNT`, and prints `WORKLOAD TIME UNIT`")
    add("--json", type=_writable, metavar="FILE", help="write the results with every sample")
    add("--markdown", type=_writable, metavar="FILE", help="write the tables")
    add("--plot", type=_picture, metavar="FILE", help="draw the ratios, as .svg or .png")
    add("--load", type=_existing, action="append", metavar="FILE",
        help="measure nothing, and take the results from --json's file; a later one replaces an earlier one's rows")
    add("--build", type=Path, required=True, help=argparse.SUPPRESS)
    return parser.parse_args()
