"""deploy/haproxy/haproxy.cfg, unchanged, in a real HAProxy in front of three daemons."""
import csv
import os
import re
import signal
import socket
import subprocess
from pathlib import Path

from fleet_kit import DEPLOY, DEVICE_LOST, GATEWAY, HOSTS, SUCCESS, Fleet, ip, main, step
from site_kit import COMMAND, eventually


def ask(command):
    with socket.socket(socket.AF_UNIX) as admin:
        try:
            admin.connect("/run/haproxy/admin.sock")
            admin.sendall(command.encode() + b"\n")
            return admin.makefile().read()
        except (ConnectionError, FileNotFoundError):
            return ""


def state_of(host):
    rows = csv.DictReader(ask("show stat").splitlines())
    return next((row["status"] for row in rows if row["svname"] == host), None)


def balancer_pid():
    found = re.search(r"^Pid: (\d+)", ask("show info"), re.MULTILINE)
    return found and int(found[1])


def has_settled():
    """Whether it has stopped waiting for a table, from an earlier process and from other machines."""
    return int(re.search(r"flags=(\w+)", ask("show peers"))[1], 16) & 3 == 3


def cut(*hosts):
    for host in hosts:
        ask(f"shutdown sessions server hosts/{host}")


class Balanced(Fleet):
    def start_fleet(self, scheme="tls"):
        self.environment["VKFERRY_TOKEN_FILE"] = token = self.token("fleet")
        self.scheme, self.server = scheme, f"{scheme}://{GATEWAY}:7800"
        # No session may end because the machine is slow, and no loss can be noticed by waiting.
        self.arguments = ["--listen", f"{scheme}://0.0.0.0:7800", "--metrics", "0.0.0.0:9780", "--grace", "3600",
                          "--resume-grace", "3600", "--health-interval", "3600",
                          *(["--token-file", token] if scheme == "tls" else ["--insecure"])]
        self.daemons = self.start_hosts(self.arguments)
        Path("/run/haproxy").mkdir(exist_ok=True)
        self.haproxy = self.spawn(["haproxy", "-W", "-f", DEPLOY / "haproxy/haproxy.cfg"], stderr=subprocess.DEVNULL)
        self.addCleanup(self.haproxy.wait)
        self.addCleanup(self.haproxy.terminate)
        eventually(balancer_pid)

    def counts(self, metric):
        return [daemon.metrics()[metric] for daemon in self.daemons.values()]

    def open_sessions(self, count):
        """Returns the clients by host."""
        placed = {host: [] for host in self.daemons}
        for client in self.prepare_clients(count, self.server):
            before = self.counts("sessions_started_total")
            self.assert_work([client])
            host, = (host for host, then, now in zip(placed, before, self.counts("sessions_started_total"))
                     if now > then)
            placed[host].append(client)
        return placed

    def await_down(self, host):
        eventually(lambda: state_of(host) == "DOWN")

    def assert_resume(self, placed, interrupt):
        """Only a session's own host can take it back, so it is enough that the work goes on."""
        before = [self.daemons[host].metrics()["reconnections_total"] for host in placed]
        interrupt()
        self.assert_work(sum(placed.values(), []))
        for then, (host, clients) in zip(before, placed.items()):
            self.assertGreaterEqual(self.daemons[host].metrics()["reconnections_total"], then + len(clients))

    def drain_as_clients_arrive(self, host, count):
        """Returns the clients. The check is held back until the host has turned one of them away."""
        daemon, clients = self.daemons[host], self.prepare_clients(count, self.server)

        def let_the_check_notice():
            eventually(lambda: daemon.metrics()['refusals_total{reason="draining"}'])
            ask(f"enable health hosts/{host}")

        ask(f"disable health hosts/{host}")
        daemon.process.terminate()
        eventually(lambda: daemon.metrics()["draining"])
        self.assertEqual(step(clients, let_the_check_notice), [SUCCESS] * count)
        self.await_down(host)
        return clients

    def test_thirty_sessions_spread_resume_outlast_a_drain_and_die_with_their_own_host_alone(self):
        self.start_fleet()
        placed = self.open_sessions(30)
        self.assertEqual(self.counts("sessions"), [10, 10, 10])
        self.assert_resume(placed, lambda: cut(*HOSTS))

        # With the fewest sessions, it is the first choice for those that come before the check has noticed.
        draining = self.daemons["gpu1"]
        self.dismiss([placed["gpu1"].pop() for _ in range(3)])
        latecomers = self.drain_as_clients_arrive("gpu1", 3)
        self.assert_resume(placed, lambda: cut(*HOSTS))
        self.assert_work(latecomers)
        self.assertEqual(draining.metrics()["sessions_started_total"], 10)
        self.dismiss(latecomers + placed["gpu1"][1:])
        self.assert_work(placed["gpu1"][:1])
        self.dismiss(placed["gpu1"][:1])
        self.assert_exits(draining)

        self.daemons["gpu2"].process.kill()
        eventually(lambda: SUCCESS not in step(placed["gpu2"]))
        self.assert_work(placed["gpu2"], DEVICE_LOST)
        self.assert_work(placed["gpu3"] + self.prepare_clients(2, self.server))

        # A host that is back gets the new sessions until it has caught up.
        returned = self.start_hosts(self.arguments, ["gpu1"])["gpu1"]
        eventually(lambda: state_of("gpu1") == "UP")
        self.assert_work(self.prepare_clients(3, self.server))
        self.assertEqual(returned.metrics()["sessions"], 3)

    def test_plain_sessions_resume_on_a_draining_host(self):
        self.start_fleet("tcp")
        placed = self.open_sessions(3)
        self.daemons["gpu2"].process.terminate()
        self.await_down("gpu2")
        self.assert_resume(placed, lambda: cut(*HOSTS))
        self.assertFalse(self.status(self.server)["draining"])

        refused = self.run_program(COMMAND, "status", "--server", f"tls://{GATEWAY}:7800")
        self.assertIn("plain TCP", refused.stderr)

    def check_inquiries_stick_to_no_host(self):
        for host in ("gpu1", "gpu2"):
            self.assertFalse(self.status(self.server)["draining"])
            self.daemons[host].process.terminate()
            self.await_down(host)
        self.assertFalse(self.status(self.server)["draining"])

    def unplug_for_a_while(self, host):
        ip(f"link set dev {host} nomaster")
        try:
            cut(host)
            self.await_down(host)
        finally:
            ip(f"link set dev {host} master switch")
        eventually(lambda: state_of(host) == "UP")

    def test_sessions_outlast_a_silent_host_inquiries_and_a_reload(self):
        """One test, since HAProxy must have run for 10 s before it hands its table over."""
        self.start_fleet()
        placed = self.open_sessions(6)
        self.assert_resume({"gpu3": placed["gpu3"]}, lambda: self.unplug_for_a_while("gpu3"))
        self.check_inquiries_stick_to_no_host()

        eventually(has_settled)
        old = balancer_pid()
        self.haproxy.send_signal(signal.SIGUSR2)
        eventually(lambda: balancer_pid() not in (None, old) and ask("show table hosts").count("server_key=gpu") == 6)
        self.assert_work(sum(placed.values(), []))
        # As hard-stop-after does
        self.assert_resume(placed, lambda: os.kill(old, signal.SIGKILL))

        # Neither time nor a full table removes such an entry.
        entries = re.findall(r"use=(\d+) exp=(\d+)", ask("show table hosts"))
        self.assertEqual([(int(uses) > 0, expiry) for uses, expiry in entries], [(True, "0")] * 6)


if __name__ == "__main__":
    main()
