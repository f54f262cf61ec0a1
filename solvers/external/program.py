"""Run a solver that is an executable."""

import os
import pty
import select
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike

from sdpbench.errors import Unavailable

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Transcript:
    """What a program printed, and how it ended. Times are seconds since its start."""

    status: int
    lines: list[str]
    times: list[float]
    seconds: float

    @property
    def text(self) -> str:
        return "\n".join(self.lines)


def run_program(
    arguments: Sequence[str | PathLike[str]],
    *,
    cwd: str | PathLike[str] | None = None,
    environment: Mapping[str, str] | None = None,
    echo: bool = True,
) -> Transcript:
    """Run a program to its end, without a shell, and note when each line of its output appears.

    Its output goes to a pseudo-terminal, where the C library flushes every line, and with `echo` on to ours.
    `environment` adds to the inherited one. The exit status is the caller's to judge; death by a signal raises.
    """
    command = [os.fspath(argument) for argument in arguments]
    reader, writer = pty.openpty()
    variables, lines, times = {**os.environ, **(environment or {})}, [], []
    started = time.perf_counter()
    try:
        try:
            process = subprocess.Popen(
                command, cwd=cwd, env=variables, stdin=subprocess.DEVNULL, stdout=writer, stderr=writer
            )
        except (FileNotFoundError, PermissionError) as error:
            raise Unavailable(f"cannot run {command[0]}: {error.strerror}") from None
        finally:
            os.close(writer)
        try:
            for line in _lines(reader, process):
                lines.append(line)
                times.append(time.perf_counter() - started)
                if echo:
                    print(line, flush=True)
            status = process.wait()
        finally:
            process.kill()
            process.wait()
    finally:
        os.close(reader)
    if status < 0:
        raise RuntimeError(f"{command[0]} was ended by signal {-status} ({signal.strsignal(-status)})")
    return Transcript(status, lines, times, time.perf_counter() - started)


def _lines(reader: int, process: "subprocess.Popen[bytes]") -> Iterator[str]:
    """Yield lines until the terminal closes, or the program has ended and only its children hold the terminal."""
    pending = b""
    with suppress(OSError):  # Linux reports a closed terminal as an error.
        while True:
            ended = process.poll() is not None
            if not select.select([reader], [], [], 0 if ended else POLL_SECONDS)[0]:
                if ended:
                    break
                continue
            if not (chunk := os.read(reader, 65536)):
                break
            *complete, pending = (pending + chunk).split(b"\n")
            yield from (line.decode(errors="replace").rstrip() for line in complete)
    if pending:
        yield pending.decode(errors="replace").rstrip()
