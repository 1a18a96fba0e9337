"""Times whole processes, in turns, so that a slow moment of the machine falls on all alike."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

# A command is not repeated once its runs have taken this long.
BUDGET_SECONDS = 6.0


@dataclass(frozen=True)
class Timing:
    """The medians of a command's runs, and how its last run's output ends."""

    seconds: float
    mebibytes: float
    last_line: str


def once(command: Command) -> Timing:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(max(0, output.seek(0, os.SEEK_END) - 200))
        lines = output.read().decode(errors="replace").splitlines()
    return Timing(seconds, usage.ru_maxrss / 1024, lines[-1] if lines else "")


def in_turns(commands: Sequence[Command], turns: int) -> list[Timing]:
    runs = [[once(command)] for command in commands]
    for _ in range(turns - 1):
        for command, timings in zip(commands, runs, strict=True):
            if sum(timing.seconds for timing in timings) < BUDGET_SECONDS:
                timings.append(once(command))
    return [
        Timing(
            statistics.median(timing.seconds for timing in timings),
            statistics.median(timing.mebibytes for timing in timings),
            timings[-1].last_line,
        )
        for timings in runs
    ]
