"""piglit's OpenGL tests, on Zink."""

import ast
import gzip
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from .process import Program
from .suite import Result, Route, SetupError, Status

PLATFORM = "mixed_glx_egl"
# The caller's environment overrides these: a GPU needs LIBGL_ALWAYS_SOFTWARE=0.
DEFAULTS = {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "zink", "MESA_LOADER_DRIVER_OVERRIDE": "zink"}
STATUSES = {"pass": Status.PASS, "warn": Status.PASS, "skip": Status.UNSUPPORTED}
# Zink builds these on Vulkan extensions that hand over a file descriptor or a host pointer.
EXEMPT = re.compile(r"GL_(EXT_memory_object|EXT_semaphore|AMD_pinned_memory)")


def installed() -> Path:
    for folder in [*sorted(Path("/usr/lib").glob("*/piglit")), Path("/usr/lib/piglit"), Path("/usr/lib64/piglit")]:
        if (folder / "bin").is_dir():
            return folder
    raise SetupError("piglit is not installed. Run scripts/install-deps, or give its folder.")


class Piglit:
    weights: Mapping[str, float] = {}

    def __init__(self, folder: Path, profile: str) -> None:
        self._folder = folder.resolve()
        self._profile = self._folder / "tests" / f"{profile}.xml.gz"
        try:
            tests = ElementTree.fromstring(gzip.decompress(self._profile.read_bytes()))
        except (OSError, EOFError, ElementTree.ParseError) as error:
            raise SetupError(f"cannot read the profile {self._profile}: {error}") from error
        # The other kinds of test need piglit's own framework to prepare their commands.
        self._tests = {test.attrib["name"]: test for test in tests if test.get("type") in ("gl", "gl_builtin")}

    def identity(self) -> str:
        return f"{self._profile} ({self._profile.stat().st_size} bytes)"

    def describe(self, route: Route) -> Mapping[str, str]:
        with self._start(["glinfo"], route) as program:
            facts = dict(line.split(" = ", 1) for line in program.lines() if " = " in line)
        # Mesa falls back to another driver when Zink cannot start, and every test would pass without Vulkan.
        if "zink" not in facts.get("GL_RENDERER", ""):
            raise SetupError(f"OpenGL does not run on Zink {route.name} ({program.ending()}):\n{program.output()}")
        return {name: facts.get(name, "") for name in ("GL_VERSION", "GL_SHADING_LANGUAGE_VERSION")}

    def cases(self, route: Route) -> list[str]:
        return list(self._tests)

    def path(self, case: str) -> list[str]:
        return case.removeprefix("spec@").split("@")[:-1] or [case]

    def batches(self, cases: Sequence[str]) -> list[list[str]]:
        return [[case] for case in sorted(cases)]

    def run(self, batch: Sequence[str], route: Route) -> Iterator[Result]:
        return (self._run_one(case, route) for case in batch)

    def is_exempt(self, result: Result) -> bool:
        return result.status is Status.UNSUPPORTED and bool(EXEMPT.search(result.detail))

    def _start(self, command: Sequence[str], route: Route) -> Program:
        environment = {**DEFAULTS, **route.environment, "PIGLIT_SOURCE_DIR": str(self._folder),
                       "PIGLIT_PLATFORM": PLATFORM}
        return Program([str(self._folder / "bin" / command[0]), *command[1:]], replace(route, environment=environment))

    def _run_one(self, case: str, route: Route) -> Result:
        test = self._tests[case]
        options = {option.attrib["name"]: option.attrib["value"] for option in test.findall("option")}
        command = [word for word in ast.literal_eval(options["command"]) if word not in ("-auto", "-fbo")]
        if (PLATFORM not in ast.literal_eval(options.get("require_platforms", repr([PLATFORM])))
                or PLATFORM in ast.literal_eval(options.get("exclude_platforms", "[]"))):
            return Result(case, Status.UNSUPPORTED, "for another window system")
        if not (self._folder / "bin" / command[0]).exists():
            return Result(case, Status.NOT_RUN, f"{command[0]} is not installed")
        if test.get("type") == "gl_builtin":
            command[1] = str(self._folder / "tests" / command[1])
        else:
            command += ["-auto", "-fbo"] if options.get("run_concurrent") == "True" else ["-auto"]
        with self._start(command, route) as program:
            verdicts = [verdict for line in program.lines() if (verdict := _verdict(line))]
        if program.hung or program.crashed() or not verdicts:
            status = Status.HANG if program.hung else Status.CRASH if program.crashed() else Status.FAIL
            return Result(case, status, program.ending(), program.output())
        remarks = [line.strip() for line in program.output().splitlines() if line.strip() and "PIGLIT: " not in line]
        detail = verdicts[-1] if verdicts[-1] == "pass" or not remarks else remarks[-1]
        return Result(case, STATUSES.get(verdicts[-1], Status.FAIL), detail, program.output())


def _verdict(line: str) -> str | None:
    _, marker, report = line.partition("PIGLIT: ")
    try:
        return str(json.loads(report)["result"]) if marker else None
    except (ValueError, KeyError, TypeError):
        return None
