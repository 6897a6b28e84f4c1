"""What `vkferry cdi` writes, and what it refuses. test_containers.py gives the result to podman."""

import json
import os
import shutil
import socket
import sys
import unittest
from pathlib import Path

from engine import forget_variables, run, scratch

BUILD = Path(sys.argv[1]).resolve()
MANIFEST = next(BUILD.glob("share/vulkan/icd.d/*.json")).name
MANIFESTS = "/usr/local/share/vulkan/icd.d"
SYSTEM = "unix:/run/vkferry/vkferry.sock"


class Command(unittest.TestCase):
    def setUp(self):
        self.folder = scratch(self.addCleanup).resolve()
        self.command = BUILD / "bin/vkferry"

    def cdi(self, *words, status=0, **variables):
        return run(self.command, "cdi", *words, status=status, cwd=self.folder, env={**os.environ, **variables})

    def edits(self, *words, **variables):
        """The variables, the host's paths by the container's, and the warnings."""
        done = self.cdi(*words, **variables)
        (device,) = json.loads(done.stdout)["devices"]
        edits = device["containerEdits"]
        return (dict(entry.split("=", 1) for entry in edits["env"]),
                {mount["containerPath"]: Path(mount["hostPath"]) for mount in edits["mounts"]}, done.stderr)

    def make_socket(self, name):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        with socket.socket(socket.AF_UNIX) as bound:
            bound.bind(str(path))
        return path

    def install(self, name, libraries):
        """`libraries` has each manifest's name, with its library's folder."""
        prefix = self.folder / name
        for folder in "bin", "share/vulkan/icd.d", *libraries.values():
            (prefix / folder).mkdir(parents=True)
        self.command = shutil.copy(BUILD / "bin/vkferry", prefix / "bin")
        for manifest, folder in libraries.items():
            (prefix / folder / "libvulkan_vkferry.so").touch()
            (prefix / "share/vulkan/icd.d" / manifest).write_text(
                json.dumps({"ICD": {"library_path": f"../../../{folder}/libvulkan_vkferry.so"}}))
        return prefix

    def test_each_architecture_moves_from_any_prefix_to_usr_local(self):
        other = "vkferry_icd.other.json"
        prefix = self.install('Zoë\'s "GPU"\t\\ 🚢', {MANIFEST: "lib/wide", other: "lib32"})
        variables, mounts, _ = self.edits("--server", SYSTEM)
        files = ["bin/vkferry", "lib/wide/libvulkan_vkferry.so", "lib32/libvulkan_vkferry.so",
                 f"share/vulkan/icd.d/{MANIFEST}", f"share/vulkan/icd.d/{other}"]
        self.assertEqual(mounts, {"/run/vkferry": Path("/run/vkferry"),
                                  **{f"/usr/local/{file}": prefix / file for file in files}})
        both = f"{MANIFESTS}/{MANIFEST}:{MANIFESTS}/{other}"
        self.assertEqual(variables, {"VK_DRIVER_FILES": both, "VK_ICD_FILENAMES": both, "VKFERRY_SERVER": SYSTEM})

    def test_broken_installations_are_refused(self):
        (self.install("partial", {MANIFEST: "lib"}) / "lib/libvulkan_vkferry.so").unlink()
        self.assertIn("Is vkferry fully installed?", self.cdi("--server", SYSTEM, status=1).stderr)
        self.install(os.fsdecode(b"caf\xe9"), {MANIFEST: "lib"})
        self.assertIn("not UTF-8", self.cdi("--server", SYSTEM, status=1).stderr)
        self.install("a:b", {MANIFEST: "lib"})
        self.assertIn("colons", self.cdi("--server", SYSTEM, status=1).stderr)

    def test_folder_of_the_socket_alone_is_mounted(self):
        path = self.make_socket("vkferry-gpu1/a.sock")
        variables, mounts, warnings = self.edits("--server", "unix:vkferry-gpu1/a.sock")
        self.assertEqual(mounts["/run/vkferry"], path.parent)
        self.assertEqual(variables["VKFERRY_SERVER"], "unix:/run/vkferry/a.sock")
        self.assertEqual(warnings, "")

    def test_folder_with_other_uses_stays_outside(self):
        crowded = self.make_socket("vkferry/a.sock")
        self.make_socket("vkferry/bus")
        runtime = self.make_socket("1000/vkferry.sock")
        runtime.parent.chmod(0o700)
        for path, words in (crowded, ["--server", f"unix:{crowded}"]), (runtime, []):
            variables, mounts, warnings = self.edits(*words, XDG_RUNTIME_DIR=str(runtime.parent))
            self.assertNotIn(path.parent, mounts.values())
            self.assertEqual(mounts["/run/vkferry/vkferry.sock"], path)
            self.assertEqual(variables["VKFERRY_SERVER"], SYSTEM)
            self.assertIn("only the socket is mounted", warnings)

    def test_token_is_mounted_for_tls_only_and_never_copied(self):
        token = self.folder / "a.token"
        run(self.command, "token", token)
        variables, mounts, warnings = self.edits("--device", "RTX 4090", VKFERRY_SERVER=" TLS://gpu1:7800",
                                                 VKFERRY_TOKEN_FILE="a.token")
        self.assertEqual(mounts[variables["VKFERRY_TOKEN_FILE"]], token)
        self.assertEqual((variables["VKFERRY_SERVER"], variables["VKFERRY_DEVICE"]), ("tls://gpu1:7800", "RTX 4090"))
        self.assertNotIn(token.read_text().strip(), str(variables))
        self.assertEqual(warnings, "")
        self.assertNotIn(token, self.edits("--server", "gpu1:7800", VKFERRY_TOKEN_FILE="a.token")[1].values())

    def test_loopback_draws_a_warning(self):
        for host in "localhost", "127.0.0.2", "[::1]":
            self.assertIn("--network=host", self.edits("--server", f"{host}:7800")[2])

    def test_mistakes_are_named_and_leave_the_earlier_file(self):
        (self.folder / "two").write_text(f"{'a' * 32}\n{'b' * 32}\n")
        (self.folder / "none").touch()
        output = self.folder / "vkferry.json"
        output.write_text("earlier")
        tls = ["--server", "tls://gpu1:7800"]
        for words, status, cause in [
            (["--name", "a/b"], 2, "letters and digits"),
            (["--name", "a-"], 2, "letters and digits"),
            (["--name", ""], 2, "letters and digits"),
            (["file"], 2, "goes after --output"),
            (["--server", "ftp://gpu1"], 1, "cannot use the server address"),
            (["--server", "unix:missing"], 1, "Start vkferryd first"),
            (["--server", "unix:two"], 1, "is not a socket"),
            (["--server", SYSTEM, "--device", "x" * 5000], 1, "more than 4095 bytes"),
            (tls, 1, "needs a token"),
            (tls + ["--token-file", "missing"], 1, "cannot use the token file missing"),
            (tls + ["--token-file", "none"], 1, "holds no token"),
            (tls + ["--token-file", "two"], 1, "holds 2 tokens"),
        ]:
            with self.subTest(cause=cause):
                self.assertIn(cause, self.cdi("--output", output, *words, status=status).stderr)
                self.assertEqual(output.read_text(), "earlier")

    def test_output_gets_a_folder_and_is_for_everybody_to_read(self):
        self.addCleanup(os.umask, os.umask(0o077))
        output = self.folder / "cdi/vkferry.json"
        for name in "first", "2nd":
            self.cdi("--server", SYSTEM, "--name", name, "--output", output)
            self.assertEqual(json.loads(output.read_text())["devices"][0]["name"], name)
        self.assertEqual(list(output.parent.iterdir()), [output])
        self.assertEqual([path.stat().st_mode & 0o777 for path in (output.parent, output)], [0o755, 0o644])

    def test_link_is_written_through_and_a_failed_write_is_reported(self):
        link = self.folder / "link"
        link.symlink_to("target")
        self.cdi("--server", SYSTEM, "--output", link)
        self.assertIn("vkferry/gpu", (self.folder / "target").read_text())
        self.assertIn("cannot write a/b/c", self.cdi("--server", SYSTEM, "--output", "a/b/c", status=1).stderr)
        done = run("sh", "-c", '"$0" cdi --server "$1" >/dev/full', self.command, SYSTEM, status=1)
        self.assertIn("No space left", done.stderr)


if __name__ == "__main__":
    forget_variables()
    unittest.main(argv=sys.argv[:1])
