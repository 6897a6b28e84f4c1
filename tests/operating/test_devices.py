import re
import unittest

from site_kit import COMMAND, DAEMON, HOLDER, LAVAPIPE, SWIFTSHADER, Site

BOTH = {"VK_DRIVER_FILES": f"{LAVAPIPE}:{SWIFTSHADER}"}


class Devices(Site):
    def listed(self, *arguments):
        result = self.run_program(DAEMON, "--list-devices", *arguments, **BOTH)
        self.assertEqual(result.returncode, 0, result.stderr)
        keys = ("index", "served", "ids", "pci", "uuid", "name")
        lines = result.stdout.splitlines()[1:]
        return [dict(zip(keys, line.removesuffix(" [software]").split(None, 5))) for line in lines]

    def offered(self, *options, **variables):
        result = self.visit(self.unix, *options, **variables)
        self.assertEqual(result.returncode, 0, result.stderr)
        return re.findall(r"^vkferry \((.*)\)$", result.stdout, re.MULTILINE)

    def test_the_list_agrees_with_vulkaninfo(self):
        summary = self.run_program("vulkaninfo", "--summary", **BOTH).stdout
        native = zip(*(re.findall(key + r"\s+= (.*)", summary) for key in ("deviceName", "deviceUUID")))
        self.assertEqual([(device["name"], device["uuid"]) for device in self.listed()], list(native))

    def test_a_device_can_be_named_in_each_way(self):
        second = self.listed()[1]
        for way in ("1", " 01 ,", second["ids"].upper(), second["uuid"], "GPU-" + second["uuid"].upper(),
                    second["uuid"].replace("-", ""), second["name"], second["name"][1:8].swapcase(),
                    f"vkferry ({second['name']})"):
            self.assertEqual([device["served"] for device in self.listed("--device", way)], ["no", "yes"], way)

    def test_a_client_sees_only_what_the_operator_serves(self):
        first, second = (device["name"] for device in self.listed())
        self.serve("--listen", self.unix, "--device", "1", **BOTH)
        self.assertEqual(self.offered(), [second])
        self.assertEqual(self.offered("--device", "0"), [second])
        result = self.visit(self.unix, "--device", first)
        self.assertEqual(result.returncode, 1)
        self.assertIn(f'VKFERRY_DEVICE: no device matches "{first}". There is 0: {second}\n', result.stderr)

    def test_a_client_chooses_among_them(self):
        first, second = (device["name"] for device in self.listed())
        self.serve("--listen", self.unix, "--device", "0", "--device", "1", **BOTH)
        self.assertCountEqual(self.offered(VKFERRY_DEVICE=" "), [first, second])
        self.assertEqual(self.offered(VKFERRY_DEVICE="1"), [second])
        self.assertCountEqual(self.offered("--device", f"{second}, 0, 1", VKFERRY_DEVICE="0"), [first, second])
        self.hold(self.unix, VKFERRY_DEVICE="1")
        self.assertEqual(self.status(self.unix)["sessions"][-1]["device"], second)

    def test_a_private_server_takes_the_choice_too(self):
        result = self.run_program(COMMAND, "run", "--device", "swift", "--", HOLDER, "visitor", "1", **BOTH)
        self.assertRegex(result.stdout, r"^vkferry \(SwiftShader.*\nready\n$")

    def test_a_daemon_does_not_start_for_a_device_that_is_not_there(self):
        for selection, status, cause in [("0,radeon", 1, 'no device matches "radeon". There is 0: '),
                                         ("2", 1, 'no device matches "2"'), (" ,", 2, "--device needs a device")]:
            result = self.run_program(DAEMON, "--listen", self.unix, "--device", selection, **BOTH)
            self.assertEqual(result.returncode, status)
            self.assertIn(cause, result.stderr)
            self.assertNotIn("listening", result.stderr)
            self.assertFalse((self.folder / "socket").exists())


if __name__ == "__main__":
    unittest.main()
