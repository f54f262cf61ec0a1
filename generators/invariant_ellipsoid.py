"""The most spherical invariant ellipsoid of a linear system with uncertain feedback.

For dz/dt = Az + Bu with |u_i| <= |(Cz)_i|, the ellipsoid z'Pz <= 1 is invariant if Vandenberghe and Boyd's (27) holds.
That inequality is homogeneous, so the objective of their (13) is added:

    min gamma  s.t.  I <= P <= gamma I,  [A'P + PA + C'DC, PB; B'P, -D] <= 0,  D >= 0 diagonal

The variables are gamma, the upper triangle of P and the diagonal of D. A `gain` below 1 makes the problem feasible.
With one input, a gain above 1 makes it infeasible.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.errors import InputError
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_source, roundness, symmetric_basis, unit


class System(NamedTuple):
    A: Array
    B: Array
    C: Array


def sample(states: int, inputs: int, gain: float, seed: int) -> System:
    """Draw a stable system whose transfer function peaks at `gain`."""
    random = random_source(seed)
    A = random.standard_normal((states, states)) / math.sqrt(states)
    A -= (np.linalg.eigvals(A).real.max() + 0.2) * np.eye(states)
    B, C = random.standard_normal((states, inputs)), random.standard_normal((inputs, states))
    scale = math.sqrt(gain / _peak_gain(System(A, B, C)))
    return System(A, scale * B, scale * C)


def _peak_gain(system: System) -> float:
    """Bisect for the H-infinity norm: the least level at which the Hamiltonian has no imaginary eigenvalue."""
    A, B, C = system
    low, high = 1e-8, 1e8
    while high > low * (1 + 1e-6):
        level = math.sqrt(low * high)
        eigenvalues = np.linalg.eigvals(np.block([[A, B @ B.T / level], [-C.T @ C / level, -A.T]]))
        imaginary = np.abs(eigenvalues.real).min() < 1e-7 * np.abs(eigenvalues).max()
        low, high = (level, high) if imaginary else (low, level)
    return high


def generate(*, states: int = 6, inputs: int = 2, gain: float = 0.9, seed: int = 0) -> SDP:
    at_least(1, states=states, inputs=inputs)
    if not 0 < gain < math.inf:
        raise InputError(f"gain must be positive and finite, not {gain}")
    A, B, C = sample(states, inputs, gain, seed)
    order, basis = states + inputs, symmetric_basis(states)
    m = 1 + basis.shape[0] + inputs
    state, flow = sparse.eye_array(states, order), sparse.csr_array(np.hstack([A, B]))
    derivative = basis @ (sparse.kron(state, flow) + sparse.kron(flow, state))
    outputs, feedback = np.hstack([C, np.zeros((inputs, inputs))]), np.eye(order)[states:]
    sectors = [np.kron(y, y) - np.kron(u, u) for y, u in zip(outputs, feedback, strict=True)]
    decrease = -sparse.vstack([sparse.csr_array((1, order**2)), derivative, sparse.csr_array(np.array(sectors))])
    blocks = [
        *roundness(m, states),
        Inequality(np.zeros((order, order)), decrease),
        Inequality(np.zeros(inputs), sparse.eye_array(m, inputs, k=inputs - m)),
    ]
    return minimise(unit(m, 0), blocks)
