"""test_compare.py BUILD: scripts/compare, on suites that misbehave on request."""

import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

from comparison import sample

HERE = Path(__file__).resolve().parent
BUILD = sys.argv.pop(1)


class Comparison(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="vkferry compare "))
        self.addCleanup(shutil.rmtree, self.folder)
        self.output = self.folder / "output"

    def compare(self, *words, status, environment=None):
        done = subprocess.run([HERE.parents[1] / "scripts/compare", *words, "--build", BUILD, "--output", self.output,
                               "--display", "none"], capture_output=True, text=True,
                              env={**os.environ, **(environment or {})})
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout + done.stderr

    def statuses(self):
        entries = map(json.loads, (self.output / "vkferry.jsonl").read_text().splitlines())
        return {entry["case"].removeprefix("dEQP-VK."): entry["status"] for entry in entries}


class Cts(Comparison):
    def cts(self, cases, *words, status):
        (self.folder / "cases").write_text("".join(f"dEQP-VK.{case}\n" for case in cases))
        (self.folder / "starts").write_text("")
        return self.compare("cts", shutil.copy(HERE / "fake_deqp.py", self.folder), *words, status=status)

    def starts(self):
        return [json.loads(line) for line in (self.folder / "starts").read_text().splitlines()]

    def test_each_route_sees_only_its_driver_and_runs_a_group_in_one_process(self):
        manifest = self.folder / "real.json"
        manifest.write_text("{}")
        text = self.cts(["api.a.passes", "api.b.warns"], "--driver", manifest, status=0)
        native, ferried = self.starts()
        self.assertEqual((native["server"], native["drivers"]), (None, str(manifest)))
        self.assertRegex(ferried["server"], r"^tcp://127\.0\.0\.1:\d+$")
        self.assertRegex(ferried["drivers"], r"^[^:]*/vkferry_icd[^:]*\.json$")
        self.assertIn("2 of 2 natively passing cases pass through vkferry (100.00%).", text)

    def test_the_unix_transport_has_results_of_its_own(self):
        self.cts(["api.a.passes"], status=0)
        self.cts(["api.a.passes"], "--transport", "unix", "--resume", status=0)
        (ferried,) = self.starts()
        self.assertRegex(ferried["server"], "^unix:")

    def test_the_run_goes_on_after_every_kind_of_failure(self):
        expected = {"api.a.crashes": "crash", "api.b.passes": "pass", "api.c.loses_device": "fail",
                    "api.d.passes": "pass", "api.e.fails": "fail", "api.f.lacks": "unsupported",
                    "api.g.needs_fd": "unsupported", "api.h.vanishes": "not-run", "draw.a.passes": "pass",
                    "draw.b.crashes_at_exit": "crash", "wsi.a.finds_no_device": "crash"}
        text = self.cts([*expected, "api.c.crashes_natively"], "--jobs", "2", status=1)
        self.assertEqual(self.statuses(), expected)
        self.assertIn("fail: dEQP-VK.api.e.fails: wrong (very) colour\n", text)
        self.assertIn("exempt: dEQP-VK.api.g.needs_fd", text)
        self.assertRegex(text, r"\napi +9 +8 +2 +1 +5\n(.*\n)*total +12 +11 +3 +1 +7\n")
        self.assertEqual(len((self.output / "misses.txt").read_text().split()), 7)

    def test_a_case_of_an_exempt_extension_may_be_unsupported_but_may_not_fail(self):
        self.assertIn("1 more are exempt", self.cts(["api.opaque_fd.lacks", "api.a.passes"], status=0))
        (self.output / "cases.txt.gz").unlink()
        self.assertIn("; 1 fail.", self.cts(["api.opaque_fd.fails"], status=1))

    def test_the_run_goes_on_after_a_hang(self):
        cases = ["api.a.hangs", "api.b.hangs"]
        self.cts(cases, "--only", "*.a.*", "--skip", "*.a.*", status=2)
        # With the native results given, nothing has to finish within the short limit.
        (self.output / "native.jsonl").write_text("".join(
            json.dumps({"case": f"dEQP-VK.{case}", "status": "pass", "detail": ""}) + "\n" for case in cases))
        self.cts(cases, "--timeout", "1", status=1)
        self.assertEqual(self.statuses(), dict.fromkeys(cases, "hang"))

    def test_native_results_are_reused_and_passes_only_on_request(self):
        cases = ["api.a.passes", "api.b.fails"]
        self.cts(cases, status=1)
        with (self.output / "native.jsonl").open("a") as ledger:
            ledger.write('{"case": "half a li')
        self.cts(cases, status=1)
        self.assertEqual([(bool(start["server"]), len(start["cases"])) for start in self.starts()], [(True, 2)])
        self.cts(cases, "--resume", status=1)
        self.assertEqual([start["cases"] for start in self.starts()], [["dEQP-VK.api.b.fails"]])

    def test_results_of_another_driver_are_not_reused(self):
        self.cts(["api.a.passes"], status=0)
        self.assertIn("another setup", self.cts(["api.a.passes"], "--driver", self.folder / "cases", status=2))

    def test_a_comparison_of_nothing_is_an_error(self):
        cases = ["api.a.crashes_natively"]
        (self.folder / "list").write_text("dEQP-VK.typo\n")
        self.assertIn("no case passes natively", self.cts(cases, status=2))
        self.assertIn("no case to run", self.cts(cases, "--weight", "api=0", status=2))
        self.assertIn("no group 'apj'", self.cts(cases, "--weight", "apj=2", status=2))
        self.assertIn("no case 'dEQP-VK.typo'", self.cts(cases, "--cases", self.folder / "list", status=2))

    def test_a_folder_with_other_files_is_left_alone(self):
        self.output.mkdir()
        (self.output / "misses.txt").write_text("mine")
        self.assertIn("holds other files", self.cts(["api.a.passes"], status=2))
        self.assertEqual((self.output / "misses.txt").read_text(), "mine")


class Piglit(Comparison):
    def piglit(self, acts, status, **environment):
        for name in ("bin", "tests"):
            (self.folder / name).mkdir()
        for name in ("glinfo", "test"):
            shutil.copy(HERE / "fake_piglit.sh", self.folder / "bin" / name)
        tests = "".join(f"""<Test type="gl" name="{act}"><option name="command" value="['test', '{act}', 'two words']"/>
                            <option name="run_concurrent" value="True"/></Test>""" for act in acts)
        (self.folder / "tests/quick_gl.xml.gz").write_bytes(gzip.compress(f"<List>{tests}</List>".encode()))
        return self.compare("piglit", self.folder, status=status, environment=environment)

    def test_only_a_reported_pass_with_a_clean_end_counts(self):
        expected = {"pass": "pass", "fail": "fail", "skip": "unsupported", "mute": "fail", "crash": "crash"}
        self.piglit(expected, 1)
        self.assertEqual(self.statuses(), expected)

    def test_a_skip_for_want_of_file_descriptors_is_exempt(self):
        self.assertIn("exempt: needs_fd: Test requires GL_EXT_memory_object_fd", self.piglit(["needs_fd"], 0))

    def test_a_lower_opengl_version_is_a_difference(self):
        self.assertIn("4.6 natively, 3.3 through vkferry", self.piglit(["pass"], 1, FERRIED_VERSION="3.3"))

    def test_falling_back_from_zink_is_an_error(self):
        self.assertIn("does not run on Zink", self.piglit(["pass"], 2, FERRIED_RENDERER="llvmpipe"))


class Sample(unittest.TestCase):
    CASES = [f"{group}.{number}" for group, size in (("big", 16000), ("small", 1000), ("liked", 1000))
             for number in range(size)]

    def draw(self, size, seed, cases=CASES):
        return sample.draw(cases, size, seed, lambda case: case.split(".")[:-1], {"liked": 4})

    def test_the_seed_alone_decides(self):
        self.assertEqual(self.draw(50, 1), self.draw(50, 1, self.CASES[::-1]))
        self.assertNotEqual(self.draw(50, 1), self.draw(50, 2))

    def test_a_larger_sample_holds_the_smaller(self):
        self.assertEqual(self.draw(500, 1)[:50], self.draw(50, 1))
        self.assertEqual(sorted(self.draw(10 ** 6, 1)), sorted(self.CASES))

    def test_shares_follow_the_weight_and_the_root_of_the_size(self):
        counts = Counter(case.partition(".")[0] for case in self.draw(450, 1))
        for group, expected in {"big": 200, "small": 50, "liked": 200}.items():
            self.assertAlmostEqual(counts[group], expected, delta=3 * expected ** 0.5)


if __name__ == "__main__":
    unittest.main()
