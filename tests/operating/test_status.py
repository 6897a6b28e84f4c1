import json
import os
import pty
import signal
import socket
import subprocess
import unittest
from pathlib import Path

from site_kit import AWKWARD, AWKWARD_BYTES, COMMAND, PATIENCE, Site, eventually

TCP, TLS = "tcp://127.0.0.1:0", "tls://127.0.0.1:0"


class Status(Site):
    def test_a_session_shows_with_its_client_program_memory_and_traffic_until_it_ends(self):
        daemon = self.serve("--listen", self.unix, "--listen", TCP)
        local = self.hold(self.unix, "near", 3 << 20)
        remote = self.hold(daemon.addresses["tcp"], "far", 5 << 20)

        near, far = eventually(lambda: [s for s in [self.status(self.unix)["sessions"]]
                                        if all(one["sent_bytes"] and one["submissions"] for one in s)])[0]
        self.assertEqual((near["program"], near["application"], near["transport"]), ("holder", "near", "unix"))
        self.assertEqual((near["client"], near["tenant"]), (f"pid {local.pid}", f"user {os.getuid()}"))
        self.assertEqual((near["device_memory_bytes"], far["device_memory_bytes"]), (3 << 20, 5 << 20))
        self.assertRegex(far["client"], r"^127\.0\.0\.1:\d+$")
        self.assertRegex(far["id"], "^[0-9a-f]{32}$")
        self.assertIn("llvmpipe", far["device"])
        self.assertTrue(far["received_bytes"] and far["round_trips"] and far["host_memory_bytes"])
        self.assertEqual(Path(f"/proc/{far['worker_pid']}/comm").read_text(), "vkferryd-worker\n")
        self.assertRegex(self.run_program(COMMAND, "status", VKFERRY_SERVER=self.unix).stdout,
                         r": 2 of 256 sessions\nSESSION .* PROGRAM\n1 .* 3\.15 MB .* holder \(near\)\n2 .* 5\.24 MB")

        self.release(local)
        self.release(remote)
        eventually(lambda: self.status(self.unix)["sessions"] == [])

    def test_a_tenant_sees_only_its_own_sessions_and_an_operator_all(self):
        ada, bo = self.token("ada"), self.token("bo")
        both = self.folder / "both"
        both.write_text(Path(ada).read_text() + Path(bo).read_text())
        daemon = self.serve("--listen", self.unix, "--listen", TCP, "--listen", TLS, "--token-file", both)
        self.hold(daemon.addresses["tls"], "secret", VKFERRY_TOKEN_FILE=ada)

        def seen(address, **variables):
            status = self.status(address, **variables)
            self.assertEqual(status["open_sessions"], 1)
            return [(session["tenant"], session["application"]) for session in status["sessions"]]

        self.assertEqual(seen(self.unix), [("ada", "secret")])
        self.assertEqual(seen(daemon.addresses["tls"], VKFERRY_TOKEN_FILE=ada), [("ada", "secret")])
        self.assertEqual(seen(daemon.addresses["tls"], VKFERRY_TOKEN_FILE=bo), [])
        self.assertEqual(seen(daemon.addresses["tcp"]), [])
        stranger = self.run_program(COMMAND, "status", "--server", daemon.addresses["tls"],
                                    VKFERRY_TOKEN_FILE=self.token("stranger"))
        self.assertEqual((stranger.returncode, stranger.stdout), (1, ""))
        self.assertIn("does not accept the token", stranger.stderr)

    def test_a_full_or_draining_daemon_answers(self):
        daemon = self.serve("--listen", self.unix, "--listen", TCP, "--max-sessions", "1")
        self.hold(daemon.addresses["tcp"])
        self.assertEqual(len(self.status(self.unix)["sessions"]), 1)
        self.assertFalse(self.status(daemon.addresses["tcp"])["draining"])
        daemon.process.send_signal(signal.SIGTERM)
        eventually(lambda: self.status(daemon.addresses["tcp"])["draining"])

    def test_a_programs_name_stays_text(self):
        self.serve("--listen", self.unix)
        self.hold(self.unix, AWKWARD_BYTES)
        self.assertEqual(self.status(self.unix)["sessions"][0]["application"], AWKWARD + "\ufffd")
        table = self.run_program(COMMAND, "status", "--server", self.unix).stdout
        self.assertEqual(table.count("\n"), 3)
        self.assertIn(r'(x"} 1\\x0avkferryd: forged \x1b[2J\xe2\x80\xae é\xff)', table)

    def test_the_default_socket_is_found(self):
        address = self.serve().addresses["unix"]
        self.assertEqual(json.loads(self.run_program(COMMAND, "status", "--json").stdout)["server"], address)

    def test_a_live_view_follows_the_sessions_and_outlasts_a_restart(self):
        daemon = self.serve("--listen", self.unix)
        view = self.spawn([COMMAND, "status", "--server", self.unix, "--json", "--watch", "--interval", "0.1"],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.assertEqual(json.loads(view.stdout.readline())["sessions"], [])
        daemon.process.terminate()
        self.assertRegex(view.stderr.readline(), "cannot (reach|use) unix:")
        self.serve("--listen", self.unix)
        self.hold(self.unix)
        eventually(lambda: json.loads(view.stdout.readline())["sessions"])

    def test_a_live_view_on_a_terminal_redraws_with_rates(self):
        self.serve("--listen", self.unix)
        self.hold(self.unix)
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.spawn([COMMAND, "status", "--server", self.unix, "--interval", "0.1"], stdout=theirs)
        os.close(theirs)
        screen = b""
        while screen.count(b"\x1b[2J") < 3 or b" 0 B/s " not in screen:
            screen += os.read(ours, 4096)
        self.assertIn(b"holder (held)", screen)

    def test_inquirers_that_stall_make_way_and_keep_nobody_out(self):
        self.serve("--listen", self.unix)
        stalled = []
        for _ in range(80):
            stalled.append(socket.socket(socket.AF_UNIX))
            self.addCleanup(stalled[-1].close)
            stalled[-1].connect(self.unix.removeprefix("unix:"))
            stalled[-1].sendall(b"?vkferry")
        stalled[0].settimeout(PATIENCE)
        self.assertEqual(stalled[0].recv(1), b"")
        self.assertEqual(self.status(self.unix)["open_sessions"], 0)
        self.assertEqual(self.visit(self.unix).returncode, 0)

    def test_mistakes_are_named(self):
        for arguments, status, cause in [(["--server", self.unix], 1, "cannot reach " + self.unix),
                                         (["--server", "ftp://x"], 2, "ftp"),
                                         (["--interval", "0"], 2, "--interval takes"),
                                         (["--interval", "nan"], 2, "--interval takes"),
                                         (["--server"], 2, "needs a value"),
                                         (["gpu1:7800"], 2, "after --server")]:
            result = self.run_program(COMMAND, "status", *arguments)
            self.assertEqual((result.returncode, result.stdout), (status, ""))
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
