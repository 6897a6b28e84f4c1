"""A podman that leaves nothing on the machine, and what the tests of containers share."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
PATIENCE = 300
INSIDE = "VKF_TEST_IN_NAMESPACES"

# No systemd is needed, and the limits are ones that any machine can grant.
SETTINGS = """
[containers]
cgroups = "no-conmon"
default_ulimits = ["nofile=1024:1024", "nproc=1024:1024"]
log_driver = "k8s-file"
[engine]
cgroup_manager = "cgroupfs"
events_logger = "file"
runtime = "runc"
"""


def run(*words, status=0, timeout=PATIENCE, **options):
    """Fails the test on any other exit status, unless `status` is None."""
    done = subprocess.run(list(map(str, words)), capture_output=True, stdin=subprocess.DEVNULL, text=True,
                          errors="replace", timeout=timeout, **options)
    if status is not None and done.returncode != status:
        raise AssertionError(f"{done.args} exits with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done


def scratch(add_cleanup):
    """A short path, since sockets go there."""
    folder = tempfile.TemporaryDirectory(prefix="vkf-", dir="/tmp")
    add_cleanup(folder.cleanup)
    return Path(folder.name)


def forget_variables():
    for name in list(os.environ):
        if name.startswith(("VK_", "VKFERRY_", "CONTAINER")):
            del os.environ[name]


def cover_machine(storage):
    """From here on, changes to the folders that podman writes to end with the mount namespace."""
    resolver = Path("/etc/resolv.conf")
    servers = resolver.read_bytes() if resolver.exists() else b""
    for folder in "/run", "/dev/shm":
        run("mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", folder)
    for folder in "/etc", "/var/lib":
        upper, work = (tempfile.mkdtemp(dir="/run") for _ in range(2))
        os.chmod(upper, 0o755)
        run("mount", "-t", "overlay", "-o", f"lowerdir={folder},upperdir={upper},workdir={work}", "overlay", folder)
    resolver.unlink(missing_ok=True)
    resolver.write_bytes(servers)

    for folder in "/etc/cdi", "/var/lib/containers":
        os.makedirs(folder, exist_ok=True)
        run("mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", folder)
    if storage:
        run("mount", "--bind", storage, "/var/lib/containers")
    Path("/etc/containers/containers.conf").write_text(SETTINGS)
    Path("/etc/containers/storage.conf").write_text(
        f'[storage]\ndriver = "{"overlay" if storage else "vfs"}"\n'
        'graphroot = "/var/lib/containers/storage"\nrunroot = "/run/containers/storage"\n')


def control_groups():
    return {group for depth in ("", "*/") for group in Path("/sys/fs/cgroup").glob(depth + "libpod_parent")}


def main(storage=None):
    """Runs the program's tests in namespaces of their own. Images are kept in the folder `storage`."""
    if INSIDE in os.environ:
        forget_variables()
        cover_machine(storage)
        unittest.main(argv=sys.argv[:1] + [word for word in sys.argv if word.startswith("-k")], verbosity=2)
    if os.geteuid() != 0:
        if shutil.which("sudo") and run("sudo", "--non-interactive", "true", status=None).returncode == 0:
            os.execvp("sudo", ["sudo", sys.executable, "-B", *sys.argv])
        sys.exit("This test needs root, or sudo without a password. `scripts/test -LE root` leaves it out.")

    before = control_groups()
    done = subprocess.run(["unshare", "--mount-proc", "--pid", "--kill-child", sys.executable, "-B", *sys.argv],
                          env={**os.environ, INSIDE: "1"})
    for group in control_groups() - before:
        with contextlib.suppress(OSError):
            group.rmdir()
    sys.exit(done.returncode)
