"""Run one request in a worker process. Whatever the solver does, the outcome is a row and a log."""

import errno
import os
import re
import select
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sdpbench.compilation import NOTICE, TEMPORARY_ROOT_VARIABLE, temporary_root
from sdpbench.results.row import Row, Verdict
from sdpbench.results.store import Trace, read_record
from sdpbench.runner import provenance
from sdpbench.runner.processes import describe_exit, kill_group
from sdpbench.runner.request import Request
from sdpbench.toolboxes import absolute_variables

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "JULIA_NUM_THREADS",
)
LOG_BYTES = 2**19
"""A log keeps this much of its start and this much of its end."""

_START = "import gc; gc.disable(); from {} import main; main()"
"""Collecting garbage while importing would only slow the start."""
_NO_MEMORY = re.compile(r"memory allocation of \d+ bytes failed|bad_alloc|allocation failed|out of memory", re.I)
_LAST_CHARACTERS = 2000
"""A complaint about memory further from the log's end than this is not what ended the run."""
_STACK_DUMP = "Fatal Python error: "
_NOTICE_LINE = re.compile(re.escape(NOTICE) + r".*\n")


class Outcome(NamedTuple):
    row: Row
    trace: Trace
    log: str


def run(request: Request, echo: Callable[[str], object] | None = None) -> Outcome:
    """Solve and verify. A full disk raises OSError, since it is no solver's fault.

    `echo` hears the log as it grows, but for the notice that the solver is compiling, which goes to standard error.
    """
    started_at = datetime.now(UTC).isoformat(timespec="seconds")
    row, log = request.blank_row(), ""
    trace: Trace = []
    with tempfile.TemporaryDirectory(prefix="sdpbench-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        (scratch / "request.json").write_text(request.to_json(), encoding="utf-8")
        code, log = supervise("sdpbench.runner.worker", scratch, request.threads, echo)
        if (scratch / "record.json").exists():
            row, trace = read_record(scratch / "record.json")
        if code:
            row.exit = describe_exit(code)
            row.verdict, row.reason = Verdict.CRASHED, f"loading or verifying ended with {row.exit}: {last_line(log)}"
        if row.verdict == Verdict.CRASHED:
            require_disk_space(scratch, log)
            if _NO_MEMORY.search(_without_stack_dump(log)[-_LAST_CHARACTERS:]):
                row.verdict, row.reason = Verdict.MEMORY_LIMIT, "an allocation failed"
    row.started_at, row.versions = started_at, provenance.library_versions()
    row.cpu, row.commit = provenance.cpu_name(), provenance.commit()
    return Outcome(row, trace, log)


def last_line(log: str) -> str:
    return _without_stack_dump(log).strip().rpartition("\n")[2]


def _without_stack_dump(log: str) -> str:
    """After a fatal signal Python names it, and prints its stack and modules, which would hide the cause."""
    before, start, dump = log.rpartition(_STACK_DUMP)
    return before + start + dump.partition("\n")[0] if start else log


def require_disk_space(scratch: Path, log: str) -> None:
    if os.strerror(errno.ENOSPC) in log or shutil.disk_usage(scratch).free < 2**20:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(scratch.parent))


def supervise(module: str, scratch: Path, threads: int, echo: Callable[[str], object] | None) -> tuple[int, str]:
    """Run a worker's module in a session of its own; return its exit code and its output."""
    command = [sys.executable, "-P", "-u", "-X", "faulthandler", "-c", _START.format(module)]
    # An attempt has a working folder and a temporary folder of its own.
    folders = {TEMPORARY_ROOT_VARIABLE: temporary_root(), **absolute_variables()}
    with subprocess.Popen(
        [*command, str(scratch), str(os.getpid())],
        env=os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads)) | folders,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as worker:
        try:
            log = _read_log(worker, echo)
            return worker.wait(), log
        finally:
            worker.terminate()
            with suppress(subprocess.TimeoutExpired):
                worker.wait(timeout=5)
            kill_group(worker.pid)


def _read_log(worker: "subprocess.Popen[bytes]", echo: Callable[[str], object] | None) -> str:
    assert worker.stdout is not None
    kept, dropped = bytearray(), 0
    while True:
        if not select.select([worker.stdout], [], [], 0.5)[0]:
            if worker.poll() is None:
                continue
            break
        if not (chunk := os.read(worker.stdout.fileno(), 2**16)):
            break
        _pass_on(chunk.decode(errors="replace"), echo)
        kept += chunk
        if (excess := len(kept) - 2 * LOG_BYTES) > 0:
            del kept[LOG_BYTES : LOG_BYTES + excess]
            dropped += excess
    if dropped:
        kept[LOG_BYTES:LOG_BYTES] = f"\n[{dropped} bytes left out]\n".encode()
    return kept.decode(errors="replace")


def _pass_on(text: str, echo: Callable[[str], object] | None) -> None:
    """The notice is one short write to the pipe, so it never comes in pieces."""
    if notice := _NOTICE_LINE.search(text):
        print(notice[0], end="", file=sys.stderr, flush=True)
    if echo:
        echo(_NOTICE_LINE.sub("", text))
