"""Builds both images and runs them, by hand and by the Compose files. scripts/test-images starts this."""

import ctypes
import json
import platform
import shutil
import subprocess
import sys
import time
import unittest
from pathlib import Path

import engine
from engine import SOURCE, run, scratch

STORAGE = Path(sys.argv[1])
DEPLOY = SOURCE / "deploy/containers"
BASE = "localhost/vkferry-base"
BUILD_PATIENCE = 3600
CLONE_NEWNET = 0x40000000
DRAW = ["vkferry-example", "/out/image.png", "320"]


def make_base():
    codename = platform.freedesktop_os_release()["VERSION_CODENAME"]
    mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Codename: {codename}").stdout.split()
    if not mirrors:
        raise AssertionError("apt knows no Debian mirror. Run apt-get update.")
    root = STORAGE / "root"
    shutil.rmtree(root, ignore_errors=True)
    run("unshare", "--mount", "debootstrap", "--variant=minbase", "trixie", root, mirrors[0], timeout=BUILD_PATIENCE)
    # The image reaches the mirror as this machine does.
    (root / "etc/apt/apt.conf.d/machine").write_text(run("apt-config", "dump", "Acquire").stdout)
    run("sh", "-c", 'tar -C "$0" --exclude="*.deb" -c . | podman import - "$1"', root, BASE)
    shutil.rmtree(root)


def setUpModule():
    if run("podman", "image", "exists", BASE, status=None).returncode:
        make_base()
    for target in "server", "client":
        run("podman", "build", "--pull-never", "--network=host", "--format=docker", f"--build-arg=BASE={BASE}",
            "--file", DEPLOY / "Containerfile", "--target", target, "--tag", f"vkferry-{target}", SOURCE,
            timeout=BUILD_PATIENCE)
    # The mirror is no longer needed, and podman's bridge and ports must not outlast the tests.
    if ctypes.CDLL(None).unshare(CLONE_NEWNET):
        raise AssertionError("cannot make a network namespace")
    run("ip", "link", "set", "lo", "up")


def wait_until(condition):
    deadline = time.monotonic() + engine.PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the wait is over")
        time.sleep(0.5)


def is_healthy(container):
    """Without systemd, podman runs a health check only when it is asked to."""
    return run("podman", "healthcheck", "run", container, status=None).returncode == 0


def start(name, *words):
    run("podman", "run", "--detach", f"--name={name}", "--network=none", *words)


class Images(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        """The native image is drawn on the server's own Mesa."""
        cls.shared = scratch(cls.addClassCleanup)
        cls.shared.chmod(0o777)
        alone = ["podman", "run", "--rm", "--network=none", f"--volume={cls.shared}:/out"]
        run(*alone, "vkferry-client", "sh", "-c", "cp /usr/local/bin/vkferry-example /usr/lib/*/libpng16.so.16 /out")
        run(*alone, "--env=LD_LIBRARY_PATH=/out", "--entrypoint=/out/vkferry-example", "vkferry-server", *DRAW[1:])
        cls.native = (cls.shared / "image.png").read_bytes()

    def setUp(self):
        self.out = scratch(self.addCleanup)
        self.out.chmod(0o777)
        self.results = [f"--volume={self.out}:/out", "-e", "VKFERRY_STATS=/out/stats"]
        self.addCleanup(run, "podman", "volume", "prune", "--force")
        self.addCleanup(run, "podman", "rm", "--all", "--force", "--time=0")

    def assert_native_image(self, memory_mode):
        self.assertTrue((self.out / "image.png").read_bytes() == self.native, "the image is not the native one")
        self.assertIn(f"memory mode {memory_mode}\n", (self.out / "stats").read_text())

    def start_server(self, *options):
        start("server", "--volume=socket:/run/vkferry", *options, "vkferry-server")
        wait_until(lambda: is_healthy("server"))

    def client(self, *words):
        return run("podman", "run", "--rm", "--network=none", "--volume=socket:/run/vkferry:ro", *words).stdout

    def test_images_have_a_numeric_user_and_the_command(self):
        for image, entry in ("vkferry-server", ["vkferryd"]), ("vkferry-client", None):
            config = json.loads(run("podman", "image", "inspect", image).stdout)[0]["Config"]
            self.assertEqual((config["User"], config.get("Entrypoint")), ("7800:7800", entry))
            self.assertRegex(self.client("--entrypoint=vkferry", image, "--version"), r"^vkferry \d")

    def test_client_draws_the_native_image_in_shared_memory(self):
        self.start_server()
        self.assertRegex(self.client("vkferry-client"), r"ok +memory mode +shared")
        self.assertEqual(self.client("vkferry-client", "vulkaninfo", "--summary").count("deviceName"), 1)
        self.client(*self.results, "vkferry-client", *DRAW)
        self.assert_native_image("shared")

    def test_server_is_confined_under_the_default_profile_and_stops_cleanly(self):
        self.start_server("--read-only", "--cap-drop=all")
        self.client("vkferry-client", "vulkaninfo", "--summary")
        run("podman", "stop", "server")
        self.assertEqual(run("podman", "wait", "server").stdout, "0\n")
        # A worker that cannot be confined serves nobody, and the daemon warns if Landlock is missing.
        self.assertNotRegex(run("podman", "logs", "server").stderr, "(?i)landlock|confine|cache")

    def test_health_checks_fail_without_a_device_or_a_server(self):
        start("blind", "--env=VK_DRIVER_FILES=/none", "vkferry-server")
        wait_until(lambda: not is_healthy("blind") and "out of order" in run("podman", "logs", "blind").stderr)
        start("client", "--volume=socket:/run/vkferry:ro", "vkferry-client", "sleep", "infinity")
        self.assertFalse(is_healthy("client"))
        self.start_server()
        self.assertTrue(is_healthy("client"))

    def compose(self, *files, **variables):
        """Starts the server, with podman's service in Docker's place. Returns the command."""
        address = f"unix://{self.out}/podman.sock"
        service = subprocess.Popen(["podman", "system", "service", "--time=0", address], stderr=subprocess.DEVNULL)
        self.addCleanup(service.wait)
        self.addCleanup(service.terminate)
        wait_until((self.out / "podman.sock").exists)
        variables.update(DOCKER_HOST=address, GPU="/dev/null", GPU_GROUP="4711")
        command = ["env", *(f"{name}={value}" for name, value in variables.items()), "docker-compose",
                   *(f"--file={DEPLOY / file}" for file in files)]
        run(*command, "up", "--detach", "--no-build", "server")
        wait_until(lambda: is_healthy(run(*command, "ps", "--quiet", "server").stdout.strip()))
        return command

    def test_compose_shares_the_socket_with_its_client_and_with_a_group(self):
        run(*self.compose("compose.yaml"), "run", "-T", "--rm", *self.results, "client", *DRAW)
        self.assert_native_image("shared")
        other = ["podman", "run", "--rm", "--network=none", "--volume=vkferry-socket:/run/vkferry:ro", "--user=1234"]
        run(*other, "vkferry-client", "vkferry", "status", status=1)
        run(*other, "--group-add=7800", "vkferry-client", "vkferry", "status")

    def test_compose_serves_tls_on_the_hosts_port(self):
        self.client(*self.results, "vkferry-client", "vkferry", "token", "/out/token")
        self.compose("compose.yaml", "compose.tls.yaml", TOKENS=self.out / "token")
        run("podman", "run", "--rm", "--network=host", *self.results, "--env=VKFERRY_SERVER=tls://127.0.0.1:7800",
            "--env=VKFERRY_TOKEN_FILE=/out/token", "vkferry-client", *DRAW)
        self.assert_native_image("mirrored")


if __name__ == "__main__":
    STORAGE.mkdir(parents=True, exist_ok=True)
    engine.main(STORAGE)
