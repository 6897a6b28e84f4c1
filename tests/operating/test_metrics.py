import os
import signal
import socket
import subprocess
import unittest
from pathlib import Path

from site_kit import AWKWARD_BYTES, DAEMON, LAVAPIPE, PATIENCE, SWIFTSHADER, Site, eventually

METRICS = ("--metrics", "127.0.0.1:0", "--health-interval", "1")


def connect(address):
    host, port = address.split("//")[1].split(":")
    return socket.create_connection((host, int(port)), PATIENCE)


class Metrics(Site):
    def test_gauges_follow_the_sessions_and_counters_outlast_them(self):
        daemon = self.serve("--listen", "tcp://127.0.0.1:0", *METRICS)
        stats = self.folder / "stats"
        held = self.hold(daemon.addresses["tcp"], size=3 << 20, VKFERRY_STATS=str(stats))
        during = daemon.metrics()
        self.assertEqual((during["sessions"], during["device_memory_bytes"]), (1, 3 << 20))
        self.assertEqual(during['tenant_device_memory_bytes{tenant="anonymous"}'], 3 << 20)

        self.release(held)
        after = eventually(lambda: [m for m in [daemon.metrics()] if m["sessions"] == 0])[0]
        self.assertEqual((after["device_memory_bytes"], after["host_memory_bytes"]), (0, 0))
        self.assertEqual((after["sessions_started_total"], after['sessions_ended_total{outcome="closed"}']), (1, 1))
        self.assertTrue(after["round_trips_total"] >= 2 and after["submissions_total"] >= 1)
        self.assertRegex(stats.read_text(), f"bytes up .*, {after['received_bytes_total']} after")
        self.assertRegex(stats.read_text(), f"bytes down .*, {after['sent_bytes_total']} after")

    def test_refusals_and_crashes_are_counted_by_their_kind(self):
        token = self.token("ada")
        daemon = self.serve("--listen", self.unix, "--listen", "tls://127.0.0.1:0", "--token-file", token,
                            "--max-sessions", "1", *METRICS)
        tls = daemon.addresses["tls"]
        self.assertEqual(self.visit(self.unix, "--device", "no such").returncode, 1)
        eventually(lambda: daemon.metrics()['sessions_ended_total{outcome="failed"}'] == 1)
        self.hold(self.unix)
        self.visit(tls, VKFERRY_TOKEN_FILE=token)
        self.visit(tls, VKFERRY_TOKEN_FILE=self.token("stranger"))
        self.visit(tls.replace("tls", "tcp"))
        os.kill(self.status(self.unix)["sessions"][0]["worker_pid"], signal.SIGKILL)

        metrics = eventually(lambda: [m for m in [daemon.metrics()] if m["worker_crashes_total"]])[0]
        self.assertEqual({name: count for name, count in metrics.items() if name.startswith("refusals") and count},
                         {f'refusals_total{{reason="{kind}"}}': 1 for kind in ("max_sessions", "token", "protocol")})
        self.assertEqual((metrics["worker_crashes_total"], metrics['sessions_ended_total{outcome="crashed"}']), (1, 1))

    def test_names_stay_text_and_promtool_agrees(self):
        tokens = self.folder / "both"
        first, second = self.token('a"b\\ {é}'), self.token('a"b\\ {é}')
        tokens.write_text("".join(Path(path).read_text() for path in (first, second)))
        daemon = self.serve("--listen", "tls://127.0.0.1:0", "--token-file", tokens, *METRICS)
        for token in (first, second):
            self.hold(daemon.addresses["tls"], AWKWARD_BYTES, VKFERRY_TOKEN_FILE=token)

        text = daemon.get("/metrics")[1]
        self.assertIn('vkferry_tenant_sessions{tenant="a\\"b\\\\ {é}"} 2\n', text)
        self.assertNotIn("forged", text)
        check = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True, text=True)
        self.assertEqual((check.returncode, check.stdout + check.stderr), (0, ""))

    def test_health_fails_while_one_of_the_devices_is_gone(self):
        lavapipe, swiftshader = self.copy_manifest(LAVAPIPE, "a.json"), self.copy_manifest(SWIFTSHADER, "b.json")
        daemon = self.serve("--listen", self.unix, *METRICS, VK_DRIVER_FILES=f"{lavapipe}:{swiftshader}")
        self.assertEqual(daemon.get("/healthz"), (200, "ok\n"))
        self.assertEqual(sum(count for name, count in daemon.metrics().items() if name.startswith("devices{")), 2)

        swiftshader.unlink()
        self.assertRegex(eventually(lambda: [b for s, b in [daemon.get("/healthz")] if s == 503])[0],
                         "^SwiftShader .* is gone\n$")
        self.assertEqual(daemon.metrics()["devices_healthy"], 0)
        self.copy_manifest(SWIFTSHADER, "b.json")
        eventually(lambda: daemon.get("/healthz")[0] == 200)
        self.assertEqual(daemon.log().count("out of order"), 1)

    def test_health_fails_without_a_driver(self):
        daemon = self.serve("--listen", self.unix, *METRICS, VK_DRIVER_FILES=str(self.folder / "absent.json"))
        status, body = daemon.get("/healthz")
        self.assertEqual(status, 503)
        self.assertIn("no Vulkan driver starts", body)

    def test_health_fails_while_draining_and_metrics_go_on(self):
        daemon = self.serve("--listen", self.unix, *METRICS)
        held = self.hold(self.unix)
        daemon.process.terminate()
        eventually(lambda: daemon.get("/healthz") == (503, "draining\n"))
        self.assertEqual((daemon.metrics()["draining"], daemon.metrics()["sessions"]), (1, 1))
        self.release(held)
        self.assertEqual(daemon.process.wait(PATIENCE), 0)

    def test_odd_requests_get_an_answer_and_idle_ones_keep_nobody_out(self):
        daemon = self.serve("--listen", self.unix, *METRICS)
        for _ in range(80):
            self.addCleanup(connect(daemon.addresses["http"]).close)
        self.assertEqual(daemon.get("/healthz?x=1", "HEAD"), (200, ""))
        self.assertEqual(daemon.get("/metricsx")[0], 404)
        self.assertEqual(daemon.get("/metrics", "POST")[0], 405)
        for pieces, status in [([b"GET /hea", b"lthz HTTP/1.0\n", b"\n"], 200), ([b"\x16\x03\x01"], 400),
                               ([b"GET\r\n\r\n"], 404), ([b"GET /" + 20000 * b"x"], 431)]:
            with connect(daemon.addresses["http"]) as client:
                for piece in pieces:
                    client.sendall(piece)
                client.shutdown(socket.SHUT_WR)
                self.assertEqual(client.makefile("rb").readline().split()[1], b"%d" % status)

    def test_a_bad_address_is_named(self):
        taken = self.serve("--listen", self.unix, *METRICS).addresses["http"]
        for address, status, cause in [("9780", 2, "takes HOST:PORT"), (self.unix, 2, "takes HOST:PORT"),
                                       (taken, 1, "already in use")]:
            result = self.run_program(DAEMON, "--metrics", address)
            self.assertEqual(result.returncode, status)
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
