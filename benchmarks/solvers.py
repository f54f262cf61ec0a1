"""Every bundled solver on a problem of the kind that it is for: time, memory, iterations and verified error."""

from typing import ClassVar

import sdpbench
from sdpbench.catalog import SOLVERS
from sdpbench.runner.attempt import load_solver
from sdpbench.settings import Settings

# Each takes between a tenth of a second and a few seconds.
CASES = {
    "auto": ("theta:n=150,edges=2000,seed=0", 1e-6),
    "interior-point": ("theta:n=100,edges=800,seed=0", 1e-6),
    "potential-reduction": ("matrix-norm:k=30,p=30,seed=0", 1e-6),
    "smoothing": ("packing:m=50,n=30,seed=0", 1e-2),
    "smoothing-adaptive": ("packing:m=1000,n=100,seed=0", 1e-5),
    "low-rank": ("maxcut:n=10000,degree=10,seed=0", 1e-6),
    "spectral-bundle": ("maxcut:n=2000,degree=6,seed=0", 1e-3),
    "bundle": ("maxcut-triangles:n=40,degree=6,seed=0", 1e-3),
    "boundary-point": ("theta:n=150,edges=3000,seed=0", 1e-6),
    "nesterov-eigenvalue": ("max-eigenvalue:m=20,n=50,seed=0", 1e-2),
    "nesterov-radius": ("spectral-radius:m=20,n=50,seed=0", 1e-2),
    "renegar-subgradient": ("maxcut:n=20,degree=4,seed=0", 1e-2),
    "renegar-smoothed": ("maxcut:n=80,degree=4,seed=0", 1e-2),
}
UNVERIFIABLE = 1e3
"""The error tracked for an answer that has none, since asv would skip NaN without a word."""


def _error(result):
    return UNVERIFIABLE if result.assessment.error is None else result.assessment.error


class Cost:
    """The solver's own `solve`, as the pipeline times it."""

    params: ClassVar = list(CASES)
    param_names: ClassVar = ["solver"]
    number, repeat, timeout = 1, (3, 10, 4.0), 300

    def setup(self, solver):
        source, self.tol = CASES[solver]
        self.module, self.options = load_solver(SOLVERS[solver], {})
        if hasattr(self.module, "warm_up"):
            self.module.warm_up()
        self.data = sdpbench.load(source)
        if hasattr(self.module, "convert"):
            self.data = self.module.convert(self.data, Settings(self.options, self.tol))

    def time_solve(self, solver):
        self.module.solve(self.data, Settings(self.options, self.tol))

    def peakmem_solve(self, solver):
        self.module.solve(self.data, Settings(self.options, self.tol))


class Quality:
    """The verifier's view of the first attempt, so that a change which is faster but wrong shows."""

    params: ClassVar = list(CASES)
    param_names: ClassVar = ["solver"]
    timeout = 900

    def setup_cache(self):
        results = {name: sdpbench.solve(source, name, tol, attempts=1) for name, (source, tol) in CASES.items()}
        return {name: (result.solution.iterations, _error(result)) for name, result in results.items()}

    def track_iterations(self, measured, solver):
        return measured[solver][0]

    def track_error(self, measured, solver):
        return measured[solver][1]

    def track_error_over_tolerance(self, measured, solver):
        """1 for any verified answer, so that it moves only when accuracy is really lost."""
        return max(1.0, measured[solver][1] / CASES[solver][1])

    track_iterations.unit = "iterations"
    track_error.unit = "verified error"
    track_error_over_tolerance.unit = "ratio"
