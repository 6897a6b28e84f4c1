import datetime
import json
import os
import signal
import unittest

from site_kit import AWKWARD, AWKWARD_BYTES, DAEMON, PATIENCE, Site, eventually


class Logs(Site):
    def log_of_a_crash(self, *arguments):
        daemon = self.serve("--listen", self.unix, *arguments, VKFERRY_LOG="info")
        self.assertEqual(self.visit(self.unix).returncode, 0)
        self.hold(self.unix, AWKWARD_BYTES)
        os.kill(self.status(self.unix)["sessions"][-1]["worker_pid"], signal.SIGKILL)
        eventually(lambda: "died" in daemon.log())
        daemon.process.terminate()
        self.assertEqual(daemon.process.wait(PATIENCE), 0)
        return daemon.log().split("\n")[:-1]

    def test_json_lines_have_a_time_a_level_and_the_session(self):
        lines = [json.loads(line) for line in self.log_of_a_crash("--log-format", "json")]
        for line in lines:
            time = datetime.datetime.strptime(line["time"], "%Y-%m-%dT%H:%M:%S.%f%z")
            self.assertLess(abs(datetime.datetime.now(datetime.timezone.utc) - time), datetime.timedelta(minutes=10))
        self.assertNotIn("session", lines[0])

        first = " ".join(line["message"] for line in lines if line.get("session") == 1)
        self.assertRegex(first, 'started as process .* serving holder \\("visitor"\\) .* ended with status 0')
        second = [(line["level"], line["message"]) for line in lines if line.get("session") == 2]
        self.assertIn(("info", f'serving holder ("{AWKWARD}\ufffd") with protocol 1'), second)
        self.assertEqual(second[-1], ("error", "the worker died of SIGKILL (Killed)"))

    def test_a_name_forges_no_line_of_text(self):
        lines = self.log_of_a_crash()
        name = r'x"} 1\\x0avkferryd: forged \x1b[2J\xe2\x80\xae é\xff'
        self.assertEqual([line for line in lines if "forged" in line],
                         [f'vkferryd: session 2: serving holder ("{name}") with protocol 1'])

    def test_an_unknown_format_is_named(self):
        result = self.run_program(DAEMON, "--log-format", "xml")
        self.assertEqual((result.returncode, result.stderr),
                         (2, 'vkferryd: --log-format takes text or json, not "xml"\n'))


if __name__ == "__main__":
    unittest.main()
