"""Certify one instance in a worker process, under limits. This module imports no numerics."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from sdpbench.errors import InputError
from sdpbench.files import atomic_write
from sdpbench.results.enclosure import EnclosureRow
from sdpbench.results.store import read_enclosure
from sdpbench.runner.isolated import last_line, require_disk_space, supervise
from sdpbench.runner.processes import describe_exit
from sdpbench.sources import Source

REQUEST = "request.json"
RECORD = "record.json"
CERTIFICATE = "certificate.npz"
FAULT = "fault.txt"
"""The files through which the caller and the worker talk. The last holds the message about bad input."""
WARNING = "sdpbench: warning: "
"""The lines of the log that start so hold the reader's remarks."""


@dataclass(frozen=True)
class Certification:
    source: Source
    tol: float
    time_limit: float
    """For the whole search."""
    memory_limit_mb: float
    threads: int = 1
    solution_path: str | None = None

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Certification:
        fields = json.loads(text)
        return cls(**fields | {"source": Source(**fields["source"])})

    def unfinished(self, reason: str) -> EnclosureRow:
        return EnclosureRow(self.source.name, lower_reason=reason, upper_reason=reason)


def run(
    request: Certification, save: Path | None = None, echo: Callable[[str], object] | None = None
) -> tuple[EnclosureRow, str]:
    """Return what was proven and the log, and write the certificate to `save`. Bad input raises InputError."""
    with tempfile.TemporaryDirectory(prefix="sdpbench-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        (scratch / REQUEST).write_text(request.to_json(), encoding="utf-8")
        code, log = supervise("sdpbench.certification.worker", scratch, request.threads, echo)
        require_disk_space(scratch, log)
        if (scratch / FAULT).exists():
            raise InputError((scratch / FAULT).read_text(encoding="utf-8"))
        if code:
            return request.unfinished(f"loading or checking ended with {describe_exit(code)}: {last_line(log)}"), log
        row = read_enclosure(scratch / RECORD)
        if save is None:
            return row, log
        with (scratch / CERTIFICATE).open("rb") as certificate, atomic_write(save, "wb") as stream:
            shutil.copyfileobj(certificate, stream)
        return replace(row, certificate=str(save)), log
