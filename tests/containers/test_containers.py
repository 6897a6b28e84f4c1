"""Real containers under podman's default profile, in a root that has the Vulkan loader and no driver."""

import json
import os
import re
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import engine
from engine import run, scratch

BUILD, LAVAPIPE = map(Path, sys.argv[1:3])
COMMAND = BUILD / "bin/vkferry"
EXAMPLE = BUILD / "bin/vkferry-example"
NATIVE = {"VK_DRIVER_FILES": str(LAVAPIPE)}
DRAW = ["vkferry-example", "/out/image.png", "320"]
DEVICE = "--device=vkferry/gpu=default"
GROUP = 4711


def copy_into(root, file, folder=None):
    """With the libraries that it links."""
    for path in [file, *re.findall(r"(/\S+) \(0x", run("ldd", file).stdout)]:
        place = root / (folder if folder and path == file else Path(path).parent.relative_to("/"))
        place.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, place)


def make_root(root):
    for program in EXAMPLE, "/bin/sh":
        copy_into(root, program, "usr/bin")
    (libc,) = root.rglob("libc.so.6")
    copy_into(root, "/" / libc.relative_to(root).with_name("libssl.so.3"))


class Containers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        os.umask(0o022)
        cls.shared = scratch(cls.addClassCleanup)
        cls.root = cls.shared / "root"
        make_root(cls.root)
        run(EXAMPLE, cls.shared / "native.png", DRAW[-1], env=NATIVE)
        cls.native = (cls.shared / "native.png").read_bytes()
        cls.token = cls.shared / "token"
        run(COMMAND, "token", cls.token)

        os.mkdir("/run/vkferry")
        os.chown("/run/vkferry", 0, GROUP)
        os.chmod("/run/vkferry", 0o2755)
        cls.start_daemon()
        cls.addClassCleanup(cls.stop_daemon)
        run(COMMAND, "cdi", "--server", "unix:/run/vkferry/vkferry.sock", "--output", "/etc/cdi/vkferry.json")

    @classmethod
    def start_daemon(cls):
        """As the system's service, whose socket is for a group."""
        reading, writing = os.pipe()
        cls.daemon = subprocess.Popen(
            [BUILD / "bin/vkferryd", "--listen", "unix:/run/vkferry/vkferry.sock", "--listen", "tls://127.0.0.1:0",
             "--token-file", cls.token, "--cache", cls.shared / "cache", "--ready-fd", str(writing)],
            env=NATIVE, pass_fds=[writing], umask=0o007)
        os.close(writing)
        with open(reading) as addresses:
            _, cls.remote = addresses.read().split()

    @classmethod
    def stop_daemon(cls):
        cls.daemon.terminate()
        cls.daemon.wait(engine.PATIENCE)

    def setUp(self):
        self.out = scratch(self.addCleanup)
        self.out.chmod(0o777)

    def podman(self, options, program, network="none"):
        return ["podman", "run", "--rm", f"--network={network}", f"--volume={self.out}:/out",
                "--env=VKFERRY_STATS=/out/stats", *options, "--rootfs", self.root, *program]

    def assert_native_image(self, method):
        """`method` is how the mapped image must have come: shared, tracked or compared."""
        self.assertTrue((self.out / "image.png").read_bytes() == self.native, "the image is not the native one")
        stats = (self.out / "stats").read_text()
        self.assertIn("memory mode shared\n" if method == "shared" else "memory mode mirrored\n", stats)
        self.assertGreater(int(re.search(rf"bytes {method} (\d+)", stats)[1]), 320 * 180 * 4 - 1, stats)
        return stats

    def test_root_has_no_driver_and_none_of_the_bundled_libraries(self):
        self.assertEqual([path for path in self.root.rglob("*") if path.is_file() and path.stat().st_size
                          and re.search(r"libvulkan_|lz4|protobuf|\.json", path.name)], [])
        done = run(*self.podman([], DRAW), status=1)
        self.assertRegex(done.stderr, "vkCreateInstance")
        self.assertFalse((self.out / "image.png").exists())

    def test_cdi_device_draws_the_native_image_in_shared_memory(self):
        done = run(*self.podman([DEVICE, "--read-only", "--cap-drop=all"], DRAW))
        self.assertIn("Rendering on vkferry (llvmpipe", done.stdout)
        self.assert_native_image("shared")

    def test_drivers_that_an_image_has_or_names_are_hidden(self):
        own = self.out / "icd.d"
        own.mkdir()
        shutil.copy(LAVAPIPE, own)
        done = run(*self.podman([DEVICE, f"--volume={own}:/usr/share/vulkan/icd.d", "--env=VK_LOADER_DEBUG=all",
                                 f"--env=VK_DRIVER_FILES=/usr/share/vulkan/icd.d/{LAVAPIPE.name}"], DRAW))
        self.assertIn("libvulkan_vkferry.so", done.stderr)
        self.assertNotIn("lvp", done.stderr)

    def test_other_user_needs_the_group_of_the_socket(self):
        done = run(*self.podman([DEVICE, "--user=1234:1234"], ["vkferry", "doctor"]), status=1)
        self.assertRegex(done.stdout, r"FAILED +connection .*permission denied.*--group-add")
        run(*self.podman([DEVICE, "--user=1234:1234", f"--group-add={GROUP}"], ["vkferry", "run", "--", *DRAW]))
        self.assert_native_image("shared")

    def test_container_cannot_replace_the_socket(self):
        done = run(*self.podman([DEVICE], ["sh", "-c", "echo >/run/vkferry/other || exit 7"]), status=7)
        self.assertIn("Read-only file system", done.stderr)

    def test_running_container_finds_a_restarted_daemon(self):
        words = self.podman([DEVICE, "--interactive"], ["sh", "-c", 'echo up && read go && "$@"', "sh", *DRAW])
        with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as container:
            self.assertEqual(container.stdout.readline(), "up\n")
            self.stop_daemon()
            self.start_daemon()
            container.communicate("go\n", engine.PATIENCE)
        self.assertEqual(container.returncode, 0)
        self.assert_native_image("shared")

    def test_plain_mounts_do_without_cdi(self):
        (manifest,) = BUILD.glob("share/vulkan/icd.d/*.json")
        inside = f"/opt/vkferry/{manifest.relative_to(BUILD)}"
        run(*self.podman([f"--volume={manifest}:{inside}:ro", f"--volume={BUILD}/lib:/opt/vkferry/lib:ro",
                          "--volume=/run/vkferry:/run/vkferry:ro", f"--env=VK_DRIVER_FILES={inside}",
                          "--env=VKFERRY_SERVER=unix:/run/vkferry/vkferry.sock"], DRAW))
        self.assert_native_image("shared")

    def run_remotely(self, *options):
        """Returns what the doctor says before the example draws."""
        run(COMMAND, "cdi", "--server", self.remote, "--token-file", self.token, "--name", "gpu1", "--output",
            "/etc/cdi/gpu1.json")
        program = ["sh", "-c", 'vkferry doctor && "$@"', "sh", *DRAW]
        return run(*self.podman(["--device=vkferry/gpu=gpu1", *options], program, network="host")).stdout

    def test_remote_device_is_exact_without_page_tracking(self):
        self.assertRegex(self.run_remotely(), r"warning +page tracking +refused.*page-tracking\.jq")
        self.assertIn("bytes tracked 0\n", self.assert_native_image("compared"))

    def test_derived_profile_allows_page_tracking_and_nothing_else(self):
        default = Path("/usr/share/containers/seccomp.json")
        profile = self.out / "seccomp.json"
        profile.write_text(run("jq", "-f", engine.SOURCE / "deploy/containers/page-tracking.jq", default).stdout)
        before, after = ({(name, json.dumps({**rule, "names": None}, sort_keys=True))
                          for rule in json.loads(path.read_text())["syscalls"] for name in rule["names"]}
                         for path in (default, profile))
        self.assertEqual({name for name, _ in before ^ after}, {"userfaultfd"})

        doctor = self.run_remotely(f"--security-opt=seccomp={profile}")
        # A kernel before 6.7 has no page tracking for anybody.
        on_host = run(COMMAND, "doctor", "--server", f"unix:{self.out}/none", status=1).stdout.splitlines()[-1]
        self.assertIn(on_host, doctor)
        self.assert_native_image("tracked" if on_host.startswith("ok") else "compared")


if __name__ == "__main__":
    engine.main()
