"""Everything that defines one run."""

from __future__ import annotations

import json
import shlex
from dataclasses import asdict, dataclass, field
from typing import Any

from sdpbench.arguments import as_text
from sdpbench.catalog import SolverEntry
from sdpbench.plugins import source_hash
from sdpbench.results.row import Row
from sdpbench.runner.provenance import solver_version
from sdpbench.sources import Source


@dataclass(frozen=True)
class Request:
    source: Source
    solver: SolverEntry
    tol: float
    time_limit: float
    memory_limit_mb: float
    threads: int = 1
    options: dict[str, Any] = field(default_factory=dict)
    repeat: int = 0
    run_id: str = ""
    concurrent_jobs: int = 1
    solution_path: str | None = None

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Request:
        fields = json.loads(text)
        solver = SolverEntry(**fields["solver"] | {"files": tuple(fields["solver"]["files"])})
        return cls(**fields | {"source": Source(**fields["source"]), "solver": solver})

    @property
    def pairs(self) -> list[str]:
        return [f"{key}={as_text(value)}" for key, value in sorted(self.options.items())]

    @property
    def label(self) -> str:
        return f"{self.solver.name}[{','.join(self.pairs)}]" if self.options else self.solver.name

    @property
    def command(self) -> str:
        source = f"./{self.source.name}" if self.source.name.startswith("-") else self.source.name
        words = ["sdpbench", "solve", source, "--solver", self.solver.name, "--tol", f"{self.tol:.12g}"]
        words += ["--time-limit", f"{self.time_limit:g}", "--memory-limit", f"{self.memory_limit_mb:.0f}"]
        words += ["--threads", str(self.threads)]
        return shlex.join([*words, *(word for pair in self.pairs for word in ("--option", pair))])

    def blank_row(self) -> Row:
        """Start the row with what is known before anything runs."""
        return Row(
            run_id=self.run_id,
            instance=self.source.name,
            source=self.source.name,
            family=self.source.family,
            solver=self.solver.name,
            options=dict(self.options),
            label=self.label,
            origin=self.solver.origin,
            tol=self.tol,
            time_limit=self.time_limit,
            memory_limit_mb=self.memory_limit_mb,
            threads=self.threads,
            repeat=self.repeat,
            solver_version=solver_version(self.solver),
            solver_hash=source_hash(self.solver.module, self.solver.files),
            concurrent_jobs=self.concurrent_jobs,
            command=self.command,
        )
