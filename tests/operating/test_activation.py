"""The test stands in for systemd, by the conventions of sd_listen_fds(3) and sd_notify(3)."""
import fcntl
import os
import signal
import socket
import unittest
from pathlib import Path

from site_kit import DAEMON, PATIENCE, Site, eventually


class Activation(Site):
    def listener(self, family=socket.AF_INET, name=("127.0.0.1", 0), listens=True):
        made = socket.socket(family)
        self.addCleanup(made.close)
        made.bind(name)
        if listens:
            made.listen()
        return made

    def activate(self, sockets, names, *arguments, pid="$$", **variables):
        def place():
            moved = [fcntl.fcntl(one, fcntl.F_DUPFD_CLOEXEC, 100) for one in sockets]
            for number, descriptor in enumerate(moved, 3):
                os.dup2(descriptor, number)

        return self.spawn_daemon(["sh", "-c", f'LISTEN_PID={pid} exec "$@"', "sh", DAEMON, *arguments],
                                 {"LISTEN_FDS": str(len(sockets)), "LISTEN_FDNAMES": names, **variables},
                                 preexec_fn=place, close_fds=False)

    def manager(self, name):
        made = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(made.close)
        made.bind(name.replace("@", "\0"))
        made.settimeout(PATIENCE)
        return made

    def test_passed_sockets_serve_by_their_names_and_outlast_the_daemon(self):
        token, path = self.token("ada"), self.unix.removeprefix("unix:")
        sockets = [self.listener(socket.AF_UNIX, path)] + [self.listener() for _ in range(4)]
        ports = [None] + ["127.0.0.1:%d" % one.getsockname()[1] for one in sockets[1:]]
        for _ in range(2):
            daemon = self.activate(sockets, "vkferryd.socket:tls:tcp:other.socket:metrics", "--token-file", token)
            for address in (self.unix, "tls://" + ports[1], "tcp://" + ports[2], "tls://" + ports[3]):
                self.assertEqual(self.status(address, VKFERRY_TOKEN_FILE=token)["sessions"], [])
            self.assertEqual(self.visit(self.unix).returncode, 0)
            daemon.addresses["http"] = ports[4]
            self.assertEqual(daemon.get("/healthz"), (200, "ok\n"))
            daemon.process.terminate()
            self.assertEqual(daemon.process.wait(PATIENCE), 0)
            self.assertEqual(daemon.log().count("listening on"), 4)

    def test_readiness_and_stopping_are_told_and_workers_know_nothing_of_it(self):
        for name in (f"{self.folder}/notify", f"@{self.folder}"):
            manager = self.manager(name)
            daemon = self.spawn_daemon([DAEMON, "--listen", self.unix, "--grace", "100", "--unconfined"],
                                       {"NOTIFY_SOCKET": name})
            self.assertEqual(manager.recv(256), b"READY=1")
            held = self.hold(self.unix)
            worker = self.status(self.unix)["sessions"][0]["worker_pid"]
            self.assertNotIn(b"NOTIFY_SOCKET", Path(f"/proc/{worker}/environ").read_bytes())
            daemon.process.terminate()
            self.assertEqual(manager.recv(256), b"STOPPING=1\nEXTEND_TIMEOUT_USEC=110000000")
            self.release(held)
            self.assertEqual(daemon.process.wait(PATIENCE), 0)

    def test_a_reload_without_tokens_does_not_stop_the_service(self):
        manager = self.manager(f"{self.folder}/notify")
        daemon = self.spawn_daemon([DAEMON, "--listen", self.unix], {"NOTIFY_SOCKET": f"{self.folder}/notify"})
        self.assertEqual(manager.recv(256), b"READY=1")
        daemon.process.send_signal(signal.SIGHUP)
        eventually(lambda: "no --token-file to reread" in daemon.log())
        self.assertEqual(self.status(self.unix)["sessions"], [])

    def test_sockets_for_another_process_are_left_alone(self):
        manager = self.manager(f"{self.folder}/notify")
        daemon = self.activate([self.listener()], "tcp", pid="1", NOTIFY_SOCKET=f"{self.folder}/notify")
        self.assertEqual(manager.recv(256), b"READY=1")
        self.assertEqual(daemon.log(), f"vkferryd: listening on unix:{self.folder}/vkferry.sock\n")

    def test_a_socket_that_cannot_be_served_is_named(self):
        # Its address is 0.0.0.0, yet only loopback reaches it.
        everywhere = socket.socket()
        self.addCleanup(everywhere.close)
        everywhere.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
        everywhere.listen()
        for passed, name, cause in [(everywhere, "tcp", "plain TCP admits anyone"),
                                    (everywhere, "x", "plain TCP admits anyone"),
                                    (self.listener(), "tls", "needs --token-file"),
                                    (self.listener(listens=False), "tcp", "no listening stream socket"),
                                    (self.listener(socket.AF_UNIX, f"{self.folder}/s"), "tls", "only a TCP socket")]:
            daemon = self.activate([passed], name)
            self.assertEqual(daemon.process.wait(PATIENCE), 1)
            self.assertIn(cause, daemon.log())


if __name__ == "__main__":
    unittest.main()
