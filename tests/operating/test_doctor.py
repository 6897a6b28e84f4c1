import os
import re
import shutil
import socket
import struct
import threading
import unittest
from pathlib import Path

from site_kit import BUILD, COMMAND, HOLDER, LAVAPIPE, MANIFEST, Site

TCP, TLS = "tcp://127.0.0.1:0", "tls://127.0.0.1:0"
LIBRARY = BUILD / "lib/libvulkan_vkferry.so"


class Doctor(Site):
    def examine(self, status, *arguments, command=(COMMAND,), **variables):
        """Returns the findings, each as "VERDICT TOPIC: TEXT"."""
        result = self.run_program(*command, "doctor", *arguments, **variables)
        self.assertEqual((result.returncode, result.stderr), (status, ""), result.stdout)
        findings = (re.split(" {2,}", line, maxsplit=2) for line in result.stdout.splitlines())
        return "\n".join("{} {}: {}".format(*parts) for parts in findings)

    def assert_fails(self, finding, *arguments, **options):
        findings = self.examine(1, *arguments, **options)
        self.assertRegex(findings, "FAILED " + finding)
        self.assertEqual(findings.count("FAILED"), 1, findings)

    def answer_once(self, answer):
        listener = socket.create_server(("127.0.0.1", 0))

        def serve():
            with listener, listener.accept()[0] as client:
                client.recv(4096)
                client.sendall(answer)

        threading.Thread(target=serve, daemon=True).start()
        return "tcp://127.0.0.1:%d" % listener.getsockname()[1]

    def foreign_copy(self, original):
        """With the header of a 32-bit Arm file."""
        content = bytearray(Path(original).read_bytes()[:64])
        content[4], content[18] = 1, 40
        path = self.folder / "foreign"
        path.write_bytes(content)
        return str(path)

    def test_a_sound_set_up_passes_with_its_figures_on_each_transport(self):
        token = self.token("ada")
        daemon = self.serve("--listen", self.unix, "--listen", TCP, "--listen", TLS, "--token-file", token,
                            "--max-device-memory", "8M")
        shares = "shared-memory" not in os.environ.get("VKFERRY_DISABLE", "")
        for scheme, address in daemon.addresses.items():
            findings = self.examine(0, "--server", address, "--program", HOLDER, VKFERRY_TOKEN_FILE=token)
            for expected in ("ok loader: Vulkan 1", f"ok manifest: {re.escape(MANIFEST)}", "ok program: ",
                             r"ok versions: client [\d.]+, server [\d.]+, protocol 1",
                             r"ok device: vkferry \(llvmpipe",
                             "warning device: the server offers only a software device", r"ok round trip: [\d.]+ ms",
                             r"ok throughput: [\d.]+ .B/s up, [\d.]+ .B/s down",
                             "memory mode: " + ("shared" if scheme == "unix" and shares else "mirrored")):
                self.assertRegex(findings, expected)

    def test_a_missing_or_damaged_installation_is_named(self):
        self.serve("--listen", self.unix)
        self.environment["VKFERRY_SERVER"] = self.unix
        lone = self.folder / "bin/vkferry"
        lone.parent.mkdir()
        shutil.copy(COMMAND, lone)
        self.assert_fails("manifest: cannot find the driver's manifest", command=[lone])
        self.assert_fails("manifest: VK_DRIVER_FILES=.* names no manifest", VK_DRIVER_FILES=f"{self.folder}/absent")

        foreign = self.foreign_copy(LIBRARY)
        for finding, changes in [("driver: the manifest names the library /absent.so", {"library_path": "/absent.so"}),
                                 ("driver: wrong architecture: .* 32-bit Arm", {"library_path": foreign}),
                                 ("driver: wrong architecture: .*library_arch", {"library_arch": "32"}),
                                 ("manifest: .* names no library", {"library_path": 7})]:
            self.assert_fails(finding, VK_DRIVER_FILES=str(self.copy_manifest(MANIFEST, "vkferry_icd.json", **changes)))

        unfinished = self.copy_manifest(MANIFEST, "vkferry_icd.json")
        unfinished.write_text(unfinished.read_text()[:-1])
        self.assert_fails("session: the loader does not accept the manifest", VK_DRIVER_FILES=str(unfinished))

    def test_a_program_of_another_architecture_is_named(self):
        self.serve("--listen", self.unix)
        self.assert_fails("program: wrong architecture: .* is for 32-bit Arm", "--server", self.unix,
                          "--program", self.foreign_copy(HOLDER))

    def test_a_variable_that_hides_the_driver_is_a_warning(self):
        self.serve("--listen", self.unix, "--max-device-memory", "1M")
        self.assertIn("warning manifest: VK_DRIVER_FILES hides",
                      self.examine(0, "--server", self.unix, VK_DRIVER_FILES=LAVAPIPE))

    def test_what_is_wrong_with_the_connection_or_the_token_is_named(self):
        daemon = self.serve("--listen", TCP, "--listen", TLS, "--token-file", self.token("ada"))
        tcp, tls = daemon.addresses["tcp"], daemon.addresses["tls"]
        stranger = self.token("stranger")
        with socket.socket() as unused:
            unused.bind(("127.0.0.1", 0))
            self.assert_fails("connection: .*connection refused. Is vkferryd listening", "--server",
                              "127.0.0.1:%d" % unused.getsockname()[1])
        self.assert_fails("connection: cannot reach unix:.*no such file", "--server", self.unix)
        self.assert_fails("connection: cannot use the server address", "--server", "gpu1")
        self.assert_fails("connection: .*serves TLS", "--server", tls.replace("tls", "tcp"))
        self.assert_fails("connection: .*serves plain TCP", "--server", tcp.replace("tcp", "tls"),
                          VKFERRY_TOKEN_FILE=stranger)
        self.assert_fails("token: .*needs a token", "--server", tls)
        self.assert_fails("token: .*absent: No such file", "--server", tls, VKFERRY_TOKEN_FILE=f"{self.folder}/absent")
        self.assert_fails("token: .*does not accept the token", "--server", tls, VKFERRY_TOKEN_FILE=stranger)

    def test_a_peer_of_another_release_or_kind_is_named(self):
        later = b"\x0a\x039.0\x10\x07\x18\x08"  # release 9.0, with protocols 7 to 8
        for answer, finding in [(b"?vkferry" + struct.pack("<I", len(later)) + later,
                                 r"versions: version mismatch: .*\(release 9.0\) 7 to 8. Upgrade the client"),
                                (b"vkferry\x02", "connection: .*version mismatch"),
                                (b"SSH-2.0-OpenSSH\r\n", "connection: .*does not speak vkferry's protocol"),
                                (b"?vkferry\xff\xff\xff\xff", "connection: .*does not speak vkferry's protocol"),
                                (b"", "connection: .*closed without an answer")]:
            self.assert_fails(finding, "--server", self.answer_once(answer))

    def test_a_server_that_gives_no_session_is_quoted(self):
        full = self.serve("--listen", TCP, "--max-sessions", "1").addresses["tcp"]
        self.hold(full)
        self.assert_fails("session: .*--max-sessions is 1", "--server", full)
        self.serve("--listen", self.unix, VK_DRIVER_FILES=f"{self.folder}/absent.json")
        self.assert_fails("session: .*no Vulkan driver starts on the server", "--server", self.unix)

    def test_page_tracking_that_a_filter_refuses_is_a_warning(self):
        address = self.serve("--listen", TCP, "--max-device-memory", "4M").addresses["tcp"]
        findings = self.examine(0, "--server", address, command=[BUILD / "tests/bin/without_userfaultfd", COMMAND])
        self.assertRegex(findings, "warning page tracking: refused .* seccomp")


if __name__ == "__main__":
    unittest.main()
