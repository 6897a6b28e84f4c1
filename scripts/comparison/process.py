"""Child processes that may crash or hang."""

import os
import select
import signal
import subprocess
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from .suite import Route, SetupError

KEPT_LINES = 60
TICK_SECONDS = 0.25

# Set to make every running program's reader give up.
cancelled = threading.Event()


class Cancelled(Exception):
    pass


class Program:
    """A program on a route. It stays in the runner's process group, so job control reaches it."""

    def __init__(self, command: Sequence[str], route: Route, folder: Path | None = None) -> None:
        self.hung = False
        self._patience = route.patience
        self._waited = 0.0
        self._recent: deque[str] = deque(maxlen=KEPT_LINES)
        words = [*route.prefix, *command]
        try:
            self._process = subprocess.Popen(words, cwd=folder or route.scratch, env=route.environment,
                                             stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                             stderr=subprocess.STDOUT)
        except OSError as error:
            raise SetupError(f"cannot run {words[0]}: {error.strerror}") from error

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        if self._process.stdout:
            self._process.stdout.close()
        self._process.wait()

    def begin_step(self) -> None:
        """Renews the patience and forgets the output so far."""
        self._waited = 0
        self._recent.clear()

    def output(self) -> str:
        return "\n".join(self._recent)

    def lines(self) -> Iterator[str]:
        """The output, until the program has ended or one step has used up the patience."""
        rest = b""
        for block in self._blocks():
            *complete, rest = (rest + block).split(b"\n")
            yield from map(self._remember, complete)
        if rest:
            yield self._remember(rest)

    def crashed(self) -> bool:
        return self._signal() is not None

    def succeeded(self) -> bool:
        return self._process.returncode == 0

    def ending(self) -> str:
        if self.hung:
            return f"no result within {self._patience} s"
        number = self._signal()
        return f"exit status {self._process.returncode}" if number is None else str(signal.strsignal(number))

    def _signal(self) -> int | None:
        status = self._process.returncode or 0
        # `vkferry run` reports a signal as a shell does.
        number = -status if status < 0 else status - 128
        return number if 0 < number < signal.NSIG else None

    def _remember(self, raw: bytes) -> str:
        line = raw.decode(errors="replace")
        self._recent.append(line)
        return line

    def _blocks(self) -> Iterator[bytes]:
        assert self._process.stdout
        sources = [self._process.stdout.fileno()]
        while self._waited < self._patience:
            if cancelled.is_set():
                raise Cancelled
            ended = self._process.poll() is not None
            # The program's exit follows the end of its output closely.
            tick = 0 if ended else TICK_SECONDS if sources else 0.005
            start = time.monotonic()
            ready = select.select(sources, [], [], tick)[0]
            # Time for which the whole run was suspended is not the program's.
            self._waited += min(time.monotonic() - start, 2 * TICK_SECONDS)
            if ready and (block := os.read(sources[0], 1 << 16)):
                yield block
            elif ended:
                return
            elif ready:
                sources = []
        self.hung = True
