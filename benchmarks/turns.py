"""Let long commands take turns on the machine, so that a change in its speed falls on all."""

import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

_TURN = 10  # seconds


class Command:
    """A command and its children, which stand still between their turns."""

    def __init__(self, words: Sequence[str], folder: Path, environment: Mapping[str, str]) -> None:
        self.folder, self._log = folder, folder / "messages.txt"
        self.turns: list[tuple[float, float]] = []  # on the monotonic clock
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                words, cwd=folder, env=environment, stdout=log, stderr=log, start_new_session=True
            )
        self.send(signal.SIGSTOP)

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.turns)

    @property
    def messages(self) -> str:
        return self._log.read_text("utf-8")

    def send(self, number: signal.Signals) -> None:
        if self.process.poll() is None:
            os.killpg(self.process.pid, number)

    def take_turn(self) -> None:
        start = time.monotonic()
        self.send(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_TURN)
        self.send(signal.SIGSTOP)
        self.turns.append((start, time.monotonic()))
        if self.process.returncode:
            raise SystemExit(self.messages[-3000:])


def finish(*commands: Command) -> None:
    try:
        while waiting := [each for each in commands if each.process.returncode is None]:
            for command in waiting:
                command.take_turn()
    finally:
        for command in commands:
            command.send(signal.SIGKILL)
