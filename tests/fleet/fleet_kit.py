"""Three hosts on a bridge, each a network namespace, at the addresses that the files in deploy/ have as examples."""
import os
import subprocess
import sys
import unittest
from pathlib import Path

from site_kit import BUILD, DAEMON, MANIFEST, PATIENCE, Site, eventually

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
GATEWAY = "192.0.2.1"
HOSTS = {"gpu1": "192.0.2.11", "gpu2": "192.0.2.12", "gpu3": "192.0.2.13"}
SUCCESS, DEVICE_LOST = 0, -4


def ip(*commands, host=None):
    subprocess.run([*(on(host) if host else []), "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)


def on(host):
    return ["nsenter", f"--net=/run/netns/{host}"]


def lay_network():
    subprocess.run(["mount", "-t", "tmpfs", "tmpfs", "/run"], check=True)
    # A bridge would otherwise change its hardware address as ports come and go.
    ip("link set lo up", "link add name switch address 02:00:00:00:00:01 type bridge",
       f"address add {GATEWAY}/24 dev switch", "link set switch up")
    for host, address in HOSTS.items():
        ip(f"netns add {host}", f"link add name {host} type veth peer name eth0 netns {host}",
           f"link set dev {host} master switch up")
        ip("link set lo up", f"address add {address}/24 dev eth0", "link set eth0 up", host=host)


def main():
    """Runs the tests in namespaces of their own. Nothing gets out of those, and nothing in them outlives the run."""
    if sys.argv[1:2] != ["--inside"]:
        as_root = ["--map-root-user", "--map-auto"] if os.geteuid() else []
        os.execvp("unshare", ["unshare", *as_root, "--net", "--mount", "--pid", "--kill-child", "--mount-proc",
                              sys.executable, "-B", sys.argv[0], "--inside", *sys.argv[1:]])
    del sys.argv[1]
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    lay_network()
    unittest.main()


def step(clients, meanwhile=lambda: None):
    """Has them all do some work at once, and returns their results."""
    for client in clients:
        client.stdin.write(b".")
    meanwhile()
    return [int(client.stdout.readline()) for client in clients]


def answers(daemon):
    assert daemon.process.poll() is None, daemon.log()
    try:
        return daemon.get("/healthz")
    except ConnectionRefusedError:
        return None


class Fleet(Site):
    def setUp(self):
        super().setUp()
        self.environment.update(LP_NUM_THREADS="1")

    def start_hosts(self, arguments, hosts=HOSTS, **variables):
        """Returns their daemons by name, once these have surveyed their devices."""
        daemons = {host: self.spawn_daemon([*on(host), DAEMON, *arguments], variables) for host in hosts}
        for host, daemon in daemons.items():
            daemon.addresses["http"] = f"http://{HOSTS[host]}:9780"
            eventually(lambda: answers(daemon))
        return daemons

    def prepare_clients(self, count, server):
        """Each opens its session at its first step."""
        # Without the last, the rig would drop the others.
        variables = {"VK_DRIVER_FILES": MANIFEST, "VKFERRY_SERVER": server, "VKF_TEST_ISOLATED": "1"}
        clients = [self.spawn([BUILD / "tests/bin/commuter"], variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              bufsize=0) for _ in range(count)]
        for client in clients:
            self.addCleanup(client.communicate, timeout=PATIENCE)
        return clients

    def assert_work(self, clients, result=SUCCESS):
        self.assertTrue(clients)
        self.assertEqual(step(clients), [result] * len(clients))

    def dismiss(self, clients):
        for client in clients:
            self.release(client)

    def assert_exits(self, daemon):
        self.assertEqual(daemon.process.wait(PATIENCE), 0, daemon.log())
