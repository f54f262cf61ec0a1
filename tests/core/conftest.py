import json
import subprocess
import sys

import numpy as np
import pytest

from sdpbench import SDP, Solution


@pytest.fixture
def planted():
    """Build a problem with the blocks (3, -2, 4) around a known optimal pair."""

    def build(seed=0, m=6):
        rng = np.random.default_rng(seed)
        X, Z, F = [], [], []
        for n in (3, 4):
            Q = np.linalg.qr(rng.standard_normal((n, n)))[0]
            X.append(Q[:, :1] @ Q[:, :1].T)
            Z.append(Q[:, 1:] @ Q[:, 1:].T)
            stack = rng.standard_normal((m, n, n))
            F.append(stack + stack.transpose(0, 2, 1))
        X.insert(1, np.array([1.0, 0.0]))
        Z.insert(1, np.array([0.0, 2.0]))
        F.insert(1, rng.standard_normal((m, 2)))
        x = rng.standard_normal(m)
        c = sum(stack.reshape(m, -1) @ block.ravel() for stack, block in zip(F, X, strict=True))
        F0 = [np.tensordot(x, stack, 1) - block for stack, block in zip(F, Z, strict=True)]
        return SDP.from_blocks(c, F0, F), Solution(x=x, X=X, Z=Z)

    return build


@pytest.fixture
def cli(tmp_path):
    """Run the command in an empty folder. With --json, the result's `row` is what it printed."""

    def run(*arguments):
        command = [sys.executable, "-m", "sdpbench", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        done.row = json.loads(done.stdout) if "--json" in arguments and done.stdout else None
        return done

    return run


@pytest.fixture
def tiny(tmp_path):
    """min x s.t. [[x, 1], [1, x]] >= 0. The optimum is 1, at X = [[1, -1], [-1, 1]] / 2."""
    path = tmp_path / "tiny.dat-s"
    path.write_text("1\n1\n2\n1.0\n0 1 1 2 -1.0\n1 1 1 1 1.0\n1 1 2 2 1.0\n")
    return path
