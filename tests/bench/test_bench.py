"""The benchmark's runner, with tiny amounts. Nothing here depends on a speed."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

BUILD, DRIVER = sys.argv[1:3]

# Natively it takes 2 and through vkferry 3, 5, 20 and so on, one for each call.
STAND_IN = """#!/bin/sh
[ "$1" = frames ] && { echo "the pixel is wrong" >&2; exit 1; }
[ -n "$VKFERRY_STATS" ] && printf 'round trips 4\\nbytes up 90 before compression, 50 after\\n' >"$VKFERRY_STATS"
[ -z "$VKFERRY_SERVER" ] && { echo "$1 2 us/round"; exit; }
echo >>"$0.calls"
echo "$1 $(echo 99 3 20 5 | cut -d ' ' -f "$(wc -l <"$0.calls")") us/round"
"""


class Bench(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.json = self.folder / "results.json"

    def bench(self, *words, status=0):
        done = subprocess.run([sys.executable, "-B", "-m", "benchmark", "--build", BUILD, "--driver", DRIVER, *words],
                              capture_output=True, text=True, env={**os.environ, "MPLCONFIGDIR": str(self.folder)})
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def measure(self, *words, status=0):
        done = self.bench("--pairs", "1", "--scale", "0.01", "--json", self.json, *words, status=status)
        return json.loads(self.json.read_text()), done

    def test_workloads_are_timed_and_counted_on_each_route(self):
        results, done = self.measure("--sections", "workloads", "--workloads", "ping")
        self.assertEqual([row["route"] for row in results["workloads"]], ["native", "unix", "tcp", "tls"])
        self.assertIn("llvmpipe", done.stdout)
        self.assertGreater(results["echo"][0]["figure"], 0)
        native, *ferried = results["workloads"]
        self.assertNotIn("round_trips", native)
        for row in ferried:
            self.assertAlmostEqual(row["ratio"], row["figure"] / native["figure"])
            for key in ("round_trips", "bytes_up", "bytes_down"):
                self.assertGreater(row[key], 0)
            self.assertGreater(row["server_peak"], row["client_peak"], "the driver is loaded in the server alone")

    def test_each_workload_passes_its_own_check(self):
        for unmapped, names in (("0", "record transfer commands population"), ("1", "frames objects")):
            for name in names.split():
                done = subprocess.run([f"{BUILD}/bench/vkferry-workload", name, "2"], capture_output=True, text=True,
                                      env={**os.environ, "VK_DRIVER_FILES": DRIVER, "WORKLOAD_UNMAPPED": unmapped})
                self.assertRegex(done.stdout, rf"^{name} \d+\.\d+ [nu]s", done.stderr)

    def test_slow_link_and_memory_have_their_tables(self):
        results, done = self.measure("--sections", "link,memory", "--workloads", "frames", "--routes", "tcp")
        self.assertGreater(results["frame_rate"][0]["bytes_up"], 0)
        self.assertGreater(results["memory"][0]["client_added"], 0)
        self.assertGreater(results["memory"][0]["mapping"], 0.5)
        self.assertIn("Sent a frame", done.stdout)

    def test_the_ratio_is_the_median_and_a_failure_loses_no_other_result(self):
        program = self.folder / "stand-in"
        program.write_text(STAND_IN)
        program.chmod(0o755)
        results, done = self.measure("--sections", "workloads", "--workloads", "frames,event", "--routes", "tcp",
                                     "--pairs", "3", "--program", program, status=1)
        self.assertIn("the pixel is wrong", done.stderr)
        row = results["workloads"][1]
        self.assertEqual((row["name"], row["samples"], row["ratio"], row["bytes_up"]), ("event", [3, 20, 5], 2.5, 50))

        tables, picture = self.folder / "tables.md", self.folder / "plot.svg"
        self.bench("--load", self.json, "--markdown", tables, "--plot", picture)
        self.assertIn("| event | 2.00 µs/round | 2.50× |", tables.read_text())
        self.assertTrue(ElementTree.parse(picture).getroot().tag.endswith("svg"))
        self.assertIn("2.50×", picture.read_text())

    def test_bad_options_are_refused_by_name(self):
        for words in (("--routes", "pigeon"), ("--pairs", "0"), ("--scale", "nan"), ("--plot", "plot.gif"),
                      ("--json", "/no/such/folder/results.json")):
            self.assertIn(words[1], self.bench(*words, status=2).stderr.splitlines()[-1])
        self.json.write_text("[]")
        self.assertIn("does not hold results", self.bench("--load", self.json, status=1).stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
