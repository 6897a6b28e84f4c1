"""`cmake --install` with a prefix that the build did not know."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD"])
SOURCE = Path(__file__).resolve().parent.parent.parent


def run(*command, **variables):
    environment = {name: value for name, value in os.environ.items() if not re.match("VK_|VKFERRY_|DESTDIR", name)}
    return subprocess.run(command, env={**environment, **variables}, capture_output=True, text=True)


def calls_in(name):
    """systemd's groups of system calls hold calls and other groups."""
    if not name.startswith("@"):
        return {name}
    members = re.findall(r"^ +([@\w-]+)$", run("systemd-analyze", "syscall-filter", name).stdout, re.M)
    return set().union(*map(calls_in, members))


class Installation(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()
        self.prefix = self.folder / "100%u my own"

    def install(self, prefix, components=("client", "server", "example", "manual"), **variables):
        """By components, which leaves the install_manifest.txt of a real installation alone."""
        for component in components:
            result = run(os.environ["CMAKE"], "--install", BUILD, "--prefix", prefix, "--component", component,
                         **variables)
            self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_no_file_lacks_a_component_and_so_a_package(self):
        self.install(self.prefix, ["Unspecified"])
        self.assertFalse(self.prefix.exists())

    def test_everything_lies_under_the_prefix(self):
        self.install("/opt/ferry", DESTDIR=str(self.folder))
        files = {path for path in self.folder.rglob("*") if path.is_file()}
        prefix = self.folder / "opt/ferry"
        self.assertEqual([path for path in files if prefix not in path.parents], [])
        for name in ("bin/vkferry", "bin/vkferryd", "share/man/man1/vkferry.1", "share/man/man8/vkferryd.8",
                     "share/bash-completion/completions/vkferry", "lib/sysusers.d/vkferry.conf",
                     "share/doc/vkferry/deploy/haproxy/haproxy.cfg"):
            self.assertIn(prefix / name, files)
        self.assertIn("\nExecStart=/opt/ferry/bin/vkferryd ",
                      (prefix / "lib/systemd/system/vkferryd.service").read_text())

    def test_it_draws_the_native_picture_after_being_moved(self):
        self.install(self.folder / "first")
        (self.folder / "first").rename(self.prefix)
        native = {"VK_DRIVER_FILES": os.environ["LAVAPIPE"], "XDG_RUNTIME_DIR": str(self.folder)}
        for name, launcher in ("native", []), ("remote", [self.prefix / "bin/vkferry", "run", "--"]):
            result = run(*launcher, BUILD / "bin/vkferry-example", self.folder / name, "160", **native)
            self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual((self.folder / "remote").read_bytes(), (self.folder / "native").read_bytes())

    def test_systemd_finds_no_fault_in_the_units(self):
        self.install(self.prefix, ["server"])
        units = sorted((self.prefix / "lib/systemd/system").iterdir())
        self.assertEqual(len(units), 4)
        result = run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", *units)
        self.assertEqual((result.returncode, result.stdout + result.stderr), (0, ""))

    def test_the_service_allows_each_call_that_a_worker_is_allowed(self):
        unit = (SOURCE / "deploy/systemd/vkferryd.service").read_text()
        allowed = set().union(*map(calls_in, " ".join(re.findall("^SystemCallFilter=(.*)", unit, re.M)).split()))
        needed = set(re.findall(r'"(\w+)"', (SOURCE / "server/confine/filter.c").read_text())) & calls_in("@known")
        self.assertIn("mmap", needed)
        self.assertEqual(needed - allowed, set())


if __name__ == "__main__":
    unittest.main()
