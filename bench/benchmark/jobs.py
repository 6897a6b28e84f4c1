"""The programs that are measured, and how their output becomes a figure."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from .servers import Command, Failure, Variables

SCORE = "score"  # the one unit in which more is better


@dataclass(frozen=True)
class Job:
    name: str
    command: Command
    unit: str
    pattern: str = ""  # whose group is the figure; without one, the figure is the run's duration in ms
    variables: Variables = field(default_factory=dict)
    exact: bool = False  # its output is the same on every route
    long: bool = False  # it gets fewer pairs by default

    def figure(self, output: str, seconds: float) -> float:
        if not self.pattern:
            return 1000 * seconds
        if not (match := re.search(self.pattern, output, re.MULTILINE | re.DOTALL)) or not float(match[1]):
            raise Failure(f"{self.name} gave no result:\n{output}")
        return float(match[1])


# The amount of each, and its unit.
WORKLOADS = {
    "record": (10, "ns/command"),
    "frames": (100, "us/frame"),
    "objects": (20000, "us/object"),
    "event": (2000, "us/round"),
    "ping": (2000, "us/round"),
    "bigmap": (500, "us/round"),
    "transfer": (10, "us/round"),
    "startup": (1, "us"),
}
UNMAPPABLE = ("record", "frames", "objects", "event", "startup")


def workload(program: Path, name: str, amount: int, unit: str = "us") -> Job:
    return Job(name, [program, name, str(amount)], unit, rf"^{name} ([0-9.]+) {unit}$", long=name == "bigmap")


def _scenes(names: list[str], scale: float) -> list[str]:
    return [word for name in names for word in ("-b", f"{name}:duration={scale:g}")]


def _vkmark(scale: float) -> Job:
    scenes = _scenes(["vertex", "texture", "shading:shading=phong", "desktop", "cube"], scale)
    return Job("vkmark", ["vkmark", "--winsys", "xcb", "--size", "800x600", *scenes], SCORE, r"vkmark Score: (\d+)",
               long=True)


def _glmark2(scale: float) -> Job:
    scenes = _scenes(["build", "texture", "shading:shading=phong", "jellyfish", "ideas"], scale)
    # Zink takes a software device only when told to, and a GPU only when not.
    zink = {"LIBGL_ALWAYS_SOFTWARE": os.environ.get("LIBGL_ALWAYS_SOFTWARE", "1"), "GALLIUM_DRIVER": "zink",
            "MESA_LOADER_DRIVER_OVERRIDE": "zink"}
    return Job("glmark2", ["glmark2", "--size", "800x600", *scenes], SCORE,
               r"GL_RENDERER:\s*zink.*glmark2 Score: (\d+)", zink, long=True)


def _ffmpeg(scale: float) -> Job:
    # `reverse` draws every frame before the first is uploaded. Otherwise two native runs can differ.
    filters = "format=rgba,reverse,hwupload,gblur_vulkan,hflip_vulkan,scale_vulkan=w=320:h=180,hwdownload,format=rgba"
    return Job("ffmpeg", ["ffmpeg", "-nostdin", "-v", "error", "-init_hw_device", "vulkan=device:0",
                          "-filter_hw_device", "device", "-f", "lavfi", "-i", f"testsrc2=s=640x360:r=30:d={scale:g}",
                          "-vf", filters, "-f", "framemd5", "-"], "ms", exact=True, long=True)


PROGRAMS: dict[str, Callable[[float], Job]] = {"vkmark": _vkmark, "glmark2": _glmark2, "ffmpeg": _ffmpeg}
