"""Results on disk, written as they arrive so that an interrupted run loses none."""

import json
import threading
from pathlib import Path

from .suite import Result, SetupError, Status


def claim(folder: Path, setup: str) -> None:
    """Makes `folder` the home of this setup's results, unless it holds another's."""
    file = folder / "setup.txt"
    folder.mkdir(parents=True, exist_ok=True)
    if not file.exists():
        if any(folder.iterdir()):
            raise SetupError(f"{folder} holds other files. Give --output an empty or new folder.")
        file.write_text(setup)
    elif file.read_text() != setup:
        raise SetupError(f"{folder} holds the results of another setup:\n{file.read_text()}Give --output a new folder.")


class Ledger:
    """One JSON object a line. A case's last line counts. Any thread may add."""

    def __init__(self, file: Path, keep: bool) -> None:
        self.results: dict[str, Result] = {}
        self._file = file
        self._lock = threading.Lock()
        text = file.read_text() if keep and file.exists() else ""
        # A killed run may have left half a line.
        whole = text[:text.rfind("\n") + 1]
        for number, line in enumerate(whole.splitlines(), 1):
            try:
                entry = json.loads(line)
                self.results[entry["case"]] = Result(entry["case"], Status(entry["status"]), entry["detail"])
            except (ValueError, KeyError, TypeError) as error:
                raise SetupError(f"{file}:{number} is not a result. Remove that line.") from error
        with file.open("a") as stream:
            stream.truncate(len(whole.encode()))

    def add(self, result: Result, seconds: float) -> None:
        entry = {"case": result.case, "status": result.status.value, "detail": result.detail,
                 "seconds": round(seconds, 3)}
        if result.status not in (Status.PASS, Status.UNSUPPORTED):
            entry["output"] = result.output
        with self._lock, self._file.open("a") as stream:
            self.results[result.case] = Result(result.case, result.status, result.detail)
            stream.write(json.dumps(entry) + "\n")

    def passed(self, case: str) -> bool:
        return case in self.results and self.results[case].status is Status.PASS
