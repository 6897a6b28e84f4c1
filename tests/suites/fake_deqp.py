#!/usr/bin/env python3
"""Talks like deqp-vk. Its cases are in `cases` beside it, and a case's last word says what it does through vkferry."""

import json
import os
import signal
import sys
from pathlib import Path

HERE = Path(sys.argv[0]).parent
OPTIONS = dict(word.split("=", 1) for word in sys.argv[1:])
FERRIED = "VKFERRY_SERVER" in os.environ
VERDICTS = {
    "fails": "Fail (wrong (very) colour)",
    "warns": "QualityWarning (slow)",
    "lacks": "NotSupported (VK_EXT_multi_draw is not supported)",
    "needs_fd": "NotSupported (VK_KHR_external_memory_fd is not supported)",
    "loses_device": "Fail (vk.waitForFences(): VK_ERROR_DEVICE_LOST)",
}


def run(cases):
    acts = [case.rpartition(".")[2] for case in cases]
    lost = False
    for case, act in zip(cases, acts):
        print(f"\nTest case '{case}'..", flush=True)
        sys.stdout.buffer.write(b"noise \xff\n")
        if act == "crashes_natively" or (FERRIED and act == "crashes"):
            os.kill(os.getpid(), signal.SIGKILL)
        if FERRIED and act == "hangs":
            signal.pause()
        lost |= act == "loses_device"
        print("  " + VERDICTS.get(("loses_device" if lost else act) if FERRIED else "", "Pass (ok)"), flush=True)
    if FERRIED and acts[-1:] == ["crashes_at_exit"]:
        os.kill(os.getpid(), signal.SIGKILL)


def main():
    known = (HERE / "cases").read_text().split()
    if OPTIONS.get("--deqp-runmode") == "stdout-caselist":
        print("GROUP: dEQP-VK.api", *(f"TEST: {case}" for case in known), sep="\n")
        return
    cases = Path(OPTIONS["--deqp-caselist-file"]).read_text().split()
    with (HERE / "starts").open("a") as log:
        print(json.dumps({"server": os.environ.get("VKFERRY_SERVER"), "drivers": os.environ.get("VK_DRIVER_FILES"),
                          "cases": cases}), file=log)
    if FERRIED and any(case.endswith(".finds_no_device") for case in cases):
        sys.exit("FATAL ERROR: no device")
    run([case for case in cases if not (FERRIED and case.endswith(".vanishes"))])


main()
