"""The parts fit together as docs/architecture.md says."""

import ast
import runpy
from pathlib import Path

import pytest

from sdpbench.catalog import SOLVERS

ROOT = Path(__file__).parents[2]


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield path, node.module


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("sdpbench", ("sdpbench.solvers", "sdpbench.generators")),
        ("solvers", ("sdpbench.solvers", "sdpbench.generators", "sdpbench.verify", "sdpbench.references")),
        ("generators", ("sdpbench.solvers", "sdpbench.generators")),
    ],
)
def test_no_import_crosses_a_boundary(folder, forbidden):
    found = list(imports(folder))
    assert found
    assert [(path, name) for path, name in found if name.startswith(forbidden)] == []


def test_every_bundled_solver_has_a_benchmark():
    cases = runpy.run_path(ROOT / "benchmarks/solvers.py")["CASES"]
    assert set(cases) == {name for name, entry in SOLVERS.items() if entry.origin == "bundled"}
