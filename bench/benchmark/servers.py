"""Servers that a measurement starts for itself: vkferryd, the relay and Xvfb."""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent
PATIENCE_SECONDS = 120

Command = Sequence[str | Path]
Variables = Mapping[str, str]


class Failure(Exception):
    """Its text is for the user."""


@dataclass(frozen=True)
class Server:
    pid: int
    address: str


def announced(pattern: str) -> Callable[[str], str | None]:
    return lambda said: match[1] if (match := re.search(pattern, said, re.MULTILINE)) else None


@contextmanager
def serve(command: Command, address_in: Callable[[str], str | None], environment: Variables) -> Iterator[Server]:
    """`address_in` is given the server's output so far, until it finds that the server is ready."""
    with tempfile.NamedTemporaryFile() as log:
        try:
            process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        except OSError as error:
            raise Failure(f"cannot run {command[0]}: {error.strerror}") from error
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not (address := address_in(said := Path(log.name).read_text(errors="replace"))):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise Failure(f"{command[0]} did not start:\n{said}")
                time.sleep(0.005)
            yield Server(process.pid, address)
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def daemon(build: Path, arguments: Command, environment: Variables) -> AbstractContextManager[Server]:
    return serve([build / "bin/vkferryd", "--grace", "0", *arguments], announced(r"listening on (.+)\n"), environment)


def relay(address: str, rtt: float, mbit: float = float("inf")) -> AbstractContextManager[Server]:
    return serve([BENCH / "relay", address.rsplit(":")[-1], f"--rtt={rtt}", f"--mbit={mbit}"],
                 announced(r"listening on (\S+)\n"), os.environ)


def x_server(width: int, height: int) -> AbstractContextManager[Server]:
    """Its address is the display's number. It gets none of the user's variables, since it loads OpenGL too."""
    return serve(["Xvfb", "-displayfd", "2", "-nolisten", "tcp", "-noreset", "-screen", "0", f"{width}x{height}x24"],
                 announced(r"^(\d+)\n"), {"PATH": os.environ.get("PATH", os.defpath)})


def manifest_in(build: Path) -> Path:
    for manifest in build.resolve().glob("share/vulkan/icd.d/vkferry_icd.*.json"):
        return manifest
    raise Failure(f"{build} holds no build of vkferry")
