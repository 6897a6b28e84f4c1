"""The command line."""

import argparse
import math
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _weight(text: str) -> tuple[str, float]:
    group, _, number = text.rpartition("=")
    try:
        if group and 0 <= float(number) < math.inf:
            return group, float(number)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not GROUP=NUMBER with a number of 0 or more")


def _common() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False)
    add = parser.add_argument
    add("--sample", type=_positive, default=1000, metavar="N", help="how many cases to draw (default: 1000)")
    add("--seed", type=int, default=1, metavar="N", help="the sample's seed (default: 1)")
    add("--weight", type=_weight, action="append", default=[], metavar="GROUP=W",
        help="a top-level group's weight; 0 leaves it out")
    add("--only", action="append", default=[], metavar="GLOB", help="draw from the matching cases alone")
    add("--skip", action="append", default=[], metavar="GLOB", help="leave the matching cases out")
    add("--cases", type=Path, metavar="FILE", help="run the cases in this file, one a line, instead of a sample")
    add("--driver", type=Path, metavar="MANIFEST", help="the real driver, for the native run and the server")
    add("--transport", choices=["tcp", "unix"], default="tcp", help="how the daemon is reached (default: tcp)")
    add("--output", type=Path, metavar="FOLDER", help="keep the results here, and reuse the native ones already here")
    add("--resume", action="store_true", help="also reuse the passes through vkferry that are in --output")
    add("--jobs", type=_positive, default=1, metavar="N", help="programs to run at once (default: 1)")
    add("--timeout", type=_positive, default=120, metavar="SECONDS", help="the limit for one case (default: 120)")
    add("--display", metavar="DISPLAY", help="an X display to use instead of a private Xvfb for each job")
    add("--build", type=Path, default=Path(os.environ.get("VKFERRY_BUILD_DIR") or ROOT / "build"), metavar="FOLDER",
        help="vkferry's build folder or installation prefix")
    return parser


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/compare",
        description="Runs a sample of a test suite natively, then its passing cases through vkferry.",
        epilog="Exit status: 0 if nothing differs, 1 if something does, 2 if the comparison could not be made.")
    suites = parser.add_subparsers(dest="suite", required=True)
    cts = suites.add_parser("cts", parents=[_common()], help="the Khronos Vulkan CTS")
    cts.add_argument("executable", type=Path, metavar="DEQP_VK", help="deqp-vk, with its data folder beside it")
    piglit = suites.add_parser("piglit", parents=[_common()], help="piglit's OpenGL tests on Zink")
    piglit.add_argument("folder", type=Path, nargs="?", help="piglit's folder (default: the installed one)")
    piglit.add_argument("--profile", default="quick_gl", help="the list of tests (default: quick_gl)")
    options = parser.parse_args()
    if options.resume and not options.output:
        parser.error("--resume needs --output")
    return options
