"""Daemons, clients and commands for the tests of this folder. Each test has a folder and an environment of its own."""
import http.client
import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD"])
MANIFEST, LAVAPIPE, SWIFTSHADER = (os.environ[name] for name in ("MANIFEST", "LAVAPIPE", "SWIFTSHADER"))
COMMAND, DAEMON, HOLDER = BUILD / "bin/vkferry", BUILD / "bin/vkferryd", BUILD / "tests/bin/holder"
PATIENCE = 30

# It would end a quoted string, forge a line, clear a terminal and reverse the text, and its last byte is no UTF-8.
AWKWARD = 'x"} 1\\\nvkferryd: forged \x1b[2J\u202e é'
AWKWARD_BYTES = AWKWARD.encode() + b"\xff"


def eventually(look):
    """Returns the first true value of look()."""
    deadline = time.monotonic() + PATIENCE
    while not (value := look()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.02)
    return value


class Daemon:
    def __init__(self, process, log_path):
        self.process, self.log_path = process, log_path
        self.addresses = {}

    def log(self):
        return self.log_path.read_text()

    def get(self, path, method="GET"):
        connection = http.client.HTTPConnection(self.addresses["http"].removeprefix("http://"), timeout=PATIENCE)
        try:
            connection.request(method, path)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def metrics(self):
        lines = self.get("/metrics")[1].splitlines()
        samples = (line.removeprefix("vkferry_").rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name: int(value) for name, value in samples}


class Site(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.environment = {name: value for name, value in os.environ.items()
                            if not re.match("VK_|VKFERRY_(?!DISABLE)|XDG_|DISPLAY|WAYLAND", name)}
        self.environment.update(XDG_RUNTIME_DIR=folder.name, XDG_CACHE_HOME=folder.name + "/cache")
        self.unix = f"unix:{self.folder}/socket"

    def spawn(self, command, variables=None, **options):
        process = subprocess.Popen(command, env={**self.environment, **(variables or {})}, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def spawn_daemon(self, command, variables=None, **options):
        with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as log:
            process = self.spawn(command, {"VK_DRIVER_FILES": LAVAPIPE, **(variables or {})}, stderr=log, **options)
        return Daemon(process, Path(log.name))

    def serve(self, *arguments, **variables):
        """Returns once the daemon listens, with its addresses by their schemes."""
        ours, theirs = os.pipe()
        daemon = self.spawn_daemon([DAEMON, "--ready-fd", str(theirs), *arguments], variables, pass_fds=[theirs])
        os.close(theirs)
        with open(ours) as ready:
            daemon.addresses = {line.split(":")[0]: line.strip() for line in ready}
        self.assertTrue(daemon.addresses, daemon.log())
        return daemon

    def run_program(self, *command, **variables):
        return subprocess.run(command, env={**self.environment, **variables}, capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=4 * PATIENCE)

    def visit(self, address, *options, **variables):
        """A whole session."""
        return self.run_program(COMMAND, "run", "--server", address, *options, "--", HOLDER, "visitor", "1",
                                **variables)

    def hold(self, address, name="held", size=4096, **variables):
        """A session that stays open until release()."""
        process = self.spawn([HOLDER, name, str(size)],
                             {"VK_DRIVER_FILES": MANIFEST, "VKFERRY_SERVER": address, **variables},
                             stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.assertIn("ready\n", iter(process.stdout.readline, ""))
        return process

    def release(self, process):
        process.stdin.close()
        process.stdin = None
        self.assertEqual(process.wait(PATIENCE), 0)

    def status(self, address, **variables):
        result = self.run_program(COMMAND, "status", "--json", "--server", address, **variables)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return json.loads(result.stdout)

    def token(self, name):
        path = self.folder / f"token{len(list(self.folder.glob('token*')))}"
        self.assertEqual(self.run_program(COMMAND, "token", "--name", name, path).returncode, 0)
        return str(path)

    def copy_manifest(self, original, name, **changes):
        manifest = json.loads(Path(original).read_text())
        if "/" in manifest["ICD"]["library_path"]:
            manifest["ICD"]["library_path"] = str(Path(original).parent / manifest["ICD"]["library_path"])
        manifest["ICD"].update(changes)
        (self.folder / name).write_text(json.dumps(manifest))
        return self.folder / name
