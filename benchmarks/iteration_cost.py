"""What an iteration of each first-order method costs, as a multiple of the linear algebra that it cannot avoid.

The iteration's time includes its share of the stopping tests, over the start of a run, where they are most frequent.
Run as a script, this prints a table for the solvers named, or for all, and fails if a ratio exceeds the target.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh
from threadpoolctl import threadpool_limits

import sdpbench

TARGET = 1.5
MATRICES = 20
ROUNDS = 3
STEPS = {200: 160, 500: 40}
FAMILIES = {
    "nesterov-eigenvalue": "max-eigenvalue",
    "nesterov-radius": "spectral-radius",
    "renegar-subgradient": "central-sdp",
    "renegar-smoothed": "central-sdp",
}


def unavoidable(solver: str, n: int, squarings: int) -> Callable[[], object]:
    """Return one application of the operator and of its adjoint, with the method's own kernel between them."""
    random = np.random.default_rng(0)
    stack = random.standard_normal((MATRICES, n, n))
    rows, y = (stack + stack.transpose(0, 2, 1)).reshape(MATRICES, n * n), random.standard_normal(MATRICES)

    def work() -> object:
        matrix = (y @ rows).reshape(n, n)
        if solver == "nesterov-radius":
            for _ in range(squarings):
                np.matmul(matrix, matrix.T)
                np.matmul(matrix, matrix)
        elif solver == "renegar-subgradient":
            eigh(matrix, subset_by_index=(n - 1, n - 1), check_finite=False)
        else:
            eigh(matrix, driver="evd", check_finite=False)
        return rows @ matrix.ravel()

    return work


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds))


def ratio(solver: str, n: int) -> float:
    """Return the median over several rounds, each of which times a run and then the linear algebra."""
    problem, ratios = sdpbench.load(f"{FAMILIES[solver]}:m={MATRICES},n={n}"), []
    with threadpool_limits(1):
        for _ in range(ROUNDS):
            solution = sdpbench.solve(problem, solver, 1e-2, options={"max_iterations": STEPS[n]}, attempts=1).solution
            first, last = solution.trace[0], solution.trace[-1]
            iteration = (last["seconds"] - first["seconds"]) / (last["iteration"] - first["iteration"])
            squarings = int(np.log2(float(solution.extras.get("p", 1))))
            ratios.append(iteration / median_seconds(unavoidable(solver, n, squarings), STEPS[n] // 4))
    return float(np.median(ratios))


class IterationCost:
    params = (list(FAMILIES), list(STEPS))
    param_names = ("solver", "n")
    unit = "ratio"
    timeout = 120

    def track_iteration_over_linear_algebra(self, solver: str, n: int) -> float:
        return ratio(solver, n)


def main() -> int:
    worst = 0.0
    for solver in sys.argv[1:] or FAMILIES:
        ratios = {n: ratio(solver, n) for n in STEPS}
        worst = max(worst, *ratios.values())
        print(f"{solver:<22}" + "".join(f"  n = {n}: {value:.2f}" for n, value in ratios.items()), flush=True)
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
