"""The ways in which a program reaches the device. Each run has a server of its own, so none inherits from another."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import servers
from .servers import Command, Variables


@dataclass(frozen=True)
class Host:
    build: Path
    environment: Variables  # of the native driver, and so of the servers
    scratch: Path  # lasts for all runs


@dataclass(frozen=True)
class Way:
    """An open route."""
    variables: Variables
    server: int | None = None  # its process id


Route = Callable[[Host], AbstractContextManager[Way]]


@contextmanager
def native(_: Host) -> Iterator[Way]:
    yield Way({})


@contextmanager
def _vkferry(host: Host, arguments: Command, variables: Variables) -> Iterator[Way]:
    manifest = str(servers.manifest_in(host.build))
    with servers.daemon(host.build, [*arguments, "--cache", host.scratch / "cache"], host.environment) as daemon:
        yield Way({"VK_DRIVER_FILES": manifest, "VKFERRY_SERVER": daemon.address, **variables}, daemon.pid)


def _short_folder() -> AbstractContextManager[str]:
    """Not under TMPDIR, since the path of a unix socket must be short."""
    return tempfile.TemporaryDirectory(prefix="vkferry-bench-", dir="/tmp")


@contextmanager
def unix(host: Host) -> Iterator[Way]:
    with _short_folder() as folder, _vkferry(host, ["--listen", f"unix:{folder}/socket"], {}) as way:
        yield way


def tcp(host: Host) -> AbstractContextManager[Way]:
    return _vkferry(host, ["--listen", "tcp://127.0.0.1:0"], {})


def tls(host: Host) -> AbstractContextManager[Way]:
    """One token serves all runs, since each token has a shader cache of its own."""
    token = host.scratch / "token"
    if not token.exists():
        made = subprocess.run([host.build / "bin/vkferry", "token", token], capture_output=True, text=True)
        if made.returncode:
            raise servers.Failure(f"cannot make a token:\n{made.stderr}")
    return _vkferry(host, ["--listen", "tls://127.0.0.1:0", "--token-file", token], {"VKFERRY_TOKEN_FILE": str(token)})


@contextmanager
def _delayed(milliseconds: int, host: Host) -> Iterator[Way]:
    with tcp(host) as way, servers.relay(way.variables["VKFERRY_SERVER"], milliseconds) as relay:
        yield Way({**way.variables, "VKFERRY_SERVER": relay.address}, way.server)


def delayed(milliseconds: int) -> Route:
    """TCP through the relay, with this round-trip time."""
    return partial(_delayed, milliseconds)


def venus_manifest() -> Path | None:
    """None unless both ends of Venus are installed."""
    found = sorted(Path("/usr/share/vulkan/icd.d").glob("virtio_icd*.json"))
    return found[0] if found and shutil.which("virgl_test_server") else None


@contextmanager
def venus(host: Host) -> Iterator[Way]:
    with _short_folder() as folder:
        socket = Path(folder, "socket")
        # Each kind of feedback needs mapped memory, which Venus cannot get from lavapipe.
        unmapped = ",".join(f"no_{kind}_feedback" for kind in ("event", "fence", "query", "semaphore"))
        with servers.serve(["virgl_test_server", "--no-virgl", "--venus", "--socket-path", socket],
                           lambda _: str(socket) if _is_listening(socket) else None, host.environment) as server:
            yield Way({"VK_DRIVER_FILES": str(venus_manifest()), "VTEST_SOCKET_NAME": server.address,
                       "VN_DEBUG": "vtest", "VN_PERF": unmapped}, server.pid)


def _is_listening(socket: Path) -> bool:
    accepting = " 00010000 "
    return any(accepting in line and line.endswith(f" {socket}")
               for line in Path("/proc/net/unix").read_text(errors="replace").splitlines())


# Those that --routes chooses from.
VKFERRY: dict[str, Route] = {"unix": unix, "tcp": tcp, "tls": tls}
