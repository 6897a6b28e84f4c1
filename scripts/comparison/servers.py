"""The daemon and the X servers that a comparison starts for itself."""

import os
import select
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .suite import SetupError

START_SECONDS = 120


@contextmanager
def daemon(executable: Path, transport: str, environment: Mapping[str, str], log: Path) -> Iterator[str]:
    """Gives the address."""
    # Not in the output folder, whose path may be too long for a socket's.
    with TemporaryDirectory(prefix="vkferry-") as folder:
        listen = f"unix:{folder}/socket" if transport == "unix" else "tcp://127.0.0.1:0"
        with _serve([str(executable), "--listen", listen, "--grace", "0", "--ready-fd"], environment, log) as address:
            yield address


def x_server(log: Path) -> AbstractContextManager[str]:
    """Gives the display's number."""
    # Xvfb loads OpenGL too, and with a user's Zink variables and DISPLAY it can wait for a connection to itself.
    environment = {"PATH": os.environ.get("PATH", os.defpath)}
    return _serve(["Xvfb", "-screen", "0", "1280x1024x24", "-nolisten", "tcp", "-noreset", "-displayfd"], environment,
                  log)


@contextmanager
def _serve(command: Sequence[str], environment: Mapping[str, str], log: Path) -> Iterator[str]:
    """Runs a server that writes one line to the descriptor named by its last argument once it is ready."""
    reader, writer = os.pipe()
    with open(reader) as ready:
        try:
            with log.open("w") as output:
                server = subprocess.Popen([*command, str(writer)], env=environment, pass_fds=[writer],
                                          stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        except OSError as error:
            raise SetupError(f"cannot run {command[0]}: {error.strerror}") from error
        finally:
            os.close(writer)
        try:
            line = ready.readline().strip() if select.select([ready], [], [], START_SECONDS)[0] else ""
            if not line:
                raise SetupError(f"{command[0]} did not start:\n{log.read_text(errors='replace')}")
            yield line
        finally:
            server.terminate()
            try:
                server.wait(START_SECONDS)
            except subprocess.TimeoutExpired:
                server.kill()
                server.wait()
