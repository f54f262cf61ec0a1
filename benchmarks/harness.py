"""The readers and the verifier."""

from pathlib import Path
from typing import ClassVar

import numpy as np
from scipy import io, sparse

import sdpbench
from sdpbench import formats
from sdpbench.verify import verify

FILES = {
    "sparse SDPA": "sparse.dat-s",
    "SeDuMi": "problem.mat",
    "MPS": "program.mps",
    "edge list": "graph.txt",
    "Matrix Market": "graph.mtx",
}
ANSWERS = {
    "general": ("theta:n=300,edges=8000,seed=0", 1e-3),
    "max-cut, small": ("maxcut:n=1000,degree=10,seed=0", 1e-6),
    "max-cut, large": ("maxcut:n=20000,degree=6,seed=0", 1e-3),
    "packing": ("packing:m=1000,n=60,seed=0", 1e-2),
}


class Readers:
    params: ClassVar = list(FILES)
    param_names: ClassVar = ["format"]
    timeout = 300

    def setup_cache(self):
        problem = sdpbench.load("packing:m=200,n=60,seed=0").general()
        formats.write_sdpa(problem, FILES["sparse SDPA"])
        formats.write_sedumi(problem, FILES["SeDuMi"])
        upper = sparse.triu(sdpbench.load("maxcut:n=50000,degree=10,seed=0").C, 1, format="coo")
        edges = np.column_stack([upper.row + 1, upper.col + 1, np.ones(upper.nnz)])
        np.savetxt(FILES["edge list"], edges, "%d", header=f"50000 {upper.nnz}", comments="")
        io.mmwrite(FILES["Matrix Market"], -(upper + upper.T), symmetry="symmetric")
        rows, columns = range(2000), range(20000)
        lines = ["NAME COVER", "ROWS", " N COST", *(f" G R{i}" for i in rows), "COLUMNS"]
        lines += [f" X{j} COST {1 + j % 7} R{j % len(rows)} 1" for j in columns]
        lines += ["RHS", *(f" RHS R{i} 1" for i in rows), "ENDATA"]
        Path(FILES["MPS"]).write_text("\n".join(lines) + "\n")

    def time_read(self, name):
        formats.read(FILES[name])

    def peakmem_read(self, name):
        formats.read(FILES[name])


class Verifier:
    params: ClassVar = list(ANSWERS)
    param_names: ClassVar = ["answer"]
    timeout = 600

    def setup_cache(self):
        return {name: sdpbench.solve(source, tol=tol).solution for name, (source, tol) in ANSWERS.items()}

    def setup(self, answers, name):
        self.problem = sdpbench.load(ANSWERS[name][0])

    def time_verify(self, answers, name):
        verify(self.problem, answers[name], ANSWERS[name][1])

    def peakmem_verify(self, answers, name):
        verify(self.problem, answers[name], ANSWERS[name][1])
