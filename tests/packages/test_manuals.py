"""Man pages and completions are held to what the programs say of themselves."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parent.parent
MAN, COMPLETION = SOURCE / "deploy/man", SOURCE / "deploy/completion"
BIN = Path(os.environ["BUILD"]) / "bin"


def help_of(program, *words):
    return subprocess.check_output([BIN / program, *words, "--help"], text=True)


def options_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text))


def options_of(*command):
    """Not those of other programs, which a text names in backquotes."""
    return options_in(re.sub("`.*?`", "", help_of(*command)))


def tags_of(page):
    return " ".join(re.findall(r"^\.TP\n(.*)", (MAN / page).read_text(), re.M)).replace("\\-", "-")


COMMANDS = re.findall(r"^  ([a-z]+) ", help_of("vkferry"), re.M)
OPTIONS = {"vkferryd": options_of("vkferryd"),
           "vkferry": options_of("vkferry").union(*(options_of("vkferry", command) for command in COMMANDS))}


class Manuals(unittest.TestCase):
    def test_each_option_has_its_paragraph_and_no_other_does(self):
        self.assertEqual(options_in(tags_of("vkferry.1")), OPTIONS["vkferry"])
        self.assertEqual(options_in(tags_of("vkferryd.8")), OPTIONS["vkferryd"])
        self.assertLessEqual({"run", *COMMANDS}, set(tags_of("vkferry.1").split()))

    def test_each_variable_that_the_driver_reads_has_its_paragraph(self):
        code = "".join(path.read_text() for part in ("client_icd", "protocol") for path in (SOURCE / part).rglob("*.c"))
        self.assertEqual(set(re.findall(r"VKFERRY_\w+", tags_of("vkferry-driver.7"))),
                         set(re.findall(r'"(VKFERRY_\w+)"', code)))

    def test_zsh_and_fish_know_the_same_options_and_commands(self):
        for program, options in OPTIONS.items():
            zsh, fish = ((COMPLETION / f"{program}.{shell}").read_text() for shell in ("zsh", "fish"))
            self.assertEqual(options_in(zsh), options)
            self.assertEqual({"--" + name for name in re.findall(r"^complete .* -l (\S+)", fish, re.M)}, options)
        for command in COMMANDS:
            self.assertIn(f"\n{command})", (COMPLETION / "vkferry.zsh").read_text())
            self.assertIn(f" -a {command} ", (COMPLETION / "vkferry.fish").read_text())


class Bash(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "some tokens").touch()
        (self.folder / "some-game").touch(0o755)

    def offers(self, line):
        result = subprocess.run(["bash", HERE / "press_tab.bash", COMPLETION, line], cwd=self.folder, text=True,
                                env={"PATH": f"{self.folder}:/usr/bin:/bin"}, capture_output=True)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return set(result.stdout.splitlines())

    def test_commands_and_their_own_options_are_offered(self):
        self.assertEqual(self.offers("vkferry "), {*COMMANDS, *options_of("vkferry")})
        self.assertEqual(self.offers("vkferryd --"), OPTIONS["vkferryd"])
        for command in COMMANDS:
            self.assertEqual(self.offers(f"vkferry {command} --"), options_of("vkferry", command))

    def test_run_completes_a_program_and_then_its_arguments(self):
        for line in ("vkferry run --", "vkferry run", "vkferry run --server tls://gpu1:7800 --device=0 --"):
            self.assertEqual(self.offers(line + " some-g"), {"some-game"})
            self.assertEqual(self.offers(line + " vkferryd --ins"), {"--insecure"})
        self.assertIn("some-game", self.offers("vkferry run -- "))

    def test_values_are_of_their_options_kind(self):
        for line, expected in [("vkferryd --log-format ", {"text", "json"}),
                               ("vkferryd --log-format=j", {"json"}),
                               ("vkferryd --grace ", set()),
                               ("vkferryd --token-file some", {"some tokens", "some-game"}),
                               ("vkferry token some", {"some tokens", "some-game"}),
                               ("vkferry run --server tl", {"tls://"}),
                               ("vkferry run --server=tl", {"tls://"}),
                               ("vkferry run --device ", set()),
                               ("vkferry status --server unix:/r", {"/run/vkferry/vkferry.sock"})]:
            self.assertEqual(self.offers(line), expected, line)


if __name__ == "__main__":
    unittest.main()
