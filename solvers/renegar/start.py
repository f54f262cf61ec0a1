"""What the schemes assume known: a strictly feasible point, and a bound on the diameter of the level sets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array
from sdpbench.errors import NotApplicable
from sdpbench.problems import SDP

from ..numerics.spectrum import Spectrum
from .forms import Equality, Form, Inequality, satisfies_equations
from .span import Span

FEW_CONSTRAINTS = 3
"""Up to this many constraints for each row of X, a derived start is sought for the inequality form first."""
DEFINITE = 1e-10
"""A matrix counts as definite if its least eigenvalue exceeds this share of its largest entry."""


class Anchor(NamedTuple):
    """A definite matrix whose inner product with a point is constant on level sets, and no larger on better ones.

    It bounds the trace there, and so the diameter. A multiple of it also repairs an indefinite certificate. A fixed
    trace gives one, as do a start on the central path and a strictly feasible point of the other side.
    """

    matrix: Array
    inverse_root: Array
    diameter: float


class Start(NamedTuple):
    form: Form
    anchor: Anchor | None
    diameter: float


def find_start(sdp: SDP, wanted: str, diameter: float | None) -> Start:
    """Return the first form for which both are known. The diameter is infinite if no form has one."""
    fallback = None
    for form, hinted in _forms(sdp, wanted):
        anchor = _anchor(form)
        known = [bound for bound in (hinted, anchor and anchor.diameter) if bound]
        start = Start(form, anchor, diameter or min(known, default=math.inf))
        if start.diameter < math.inf:
            return start
        fallback = fallback or start
    if fallback is None:
        raise NotApplicable("needs a strictly feasible start; none is given, and the constraints do not reveal one")
    return fallback


def _forms(sdp: SDP, wanted: str) -> Iterator[tuple[Form, float | None]]:
    """Yield the forms with the diameter that their hint gives: those with a given start first, then derived ones."""
    hints, spectrum, identity = sdp.hints, Spectrum(sdp.cone), sdp.cone.identity()
    if hints.X is not None and wanted != "inequality":
        E = sdp.cone.join(hints.X)
        if E.shape != identity.shape or not (_least(spectrum, E) and satisfies_equations(sdp, E)):
            raise NotApplicable("the given start X is not strictly feasible")
        yield Equality(sdp, E), hints.diameter
    if hints.x is not None and wanted != "equality":
        if hints.x.shape != sdp.c.shape or not _least(spectrum, sdp.slack(hints.x)):
            raise NotApplicable("the given start x is not strictly feasible")
        yield Inequality(sdp, hints.x), hints.diameter if hints.X is None else None
    # The smaller subspace is searched in far fewer steps, which repays the dense scaling of a few constraints.
    span, few = Span(sdp.cone, sdp.F), sdp.m <= FEW_CONSTRAINTS * sdp.cone.order and bool(sdp.cone.batches)
    for name in ("inequality", "equality") if few else ("equality", "inequality"):
        if name == "equality" and hints.X is None and wanted != "inequality":
            X = _definite_point(spectrum, span.shortest(sdp.c), span.across(identity))
            if X is not None and satisfies_equations(sdp, X):
                yield Equality(sdp, X), None
        if name == "inequality" and hints.x is None and wanted != "equality":
            Z = _definite_point(spectrum, -span.across(sdp.constant()), span.along(identity))
            if Z is not None:
                yield Inequality(sdp, span.coefficients(Z + sdp.constant())), None


def _definite_point(spectrum: Spectrum, base: Array, direction: Array) -> Array | None:
    """Search an affine set along the projections of the multiples of I, which are `base + t direction`."""
    identity = spectrum.cone.identity()
    rest = identity - direction
    multiples = [1.0, 0.0]
    if rest @ rest > DEFINITE:
        multiples.insert(0, float(base @ rest / (rest @ rest)))
    if least := _least(spectrum, direction):
        multiples.append(2 * (max(spectrum.largest(-base), spectrum.largest(base)) or 1.0) / least)
    for multiple in multiples:
        point = base + multiple * direction
        point[np.abs(point) < 1e-14 * np.abs(point).max()] = 0.0
        if _least(spectrum, point):
            return point
    return None


def _anchor(form: Form) -> Anchor | None:
    anchors = []
    for guess in (form.identity, *form.dual_guesses()):
        matrix = guess - form.project(guess)
        size = float(np.linalg.norm(guess))
        least = -form.spectrum.largest(-matrix)
        if least > DEFINITE * size and matrix @ form.cost >= -DEFINITE * size * np.linalg.norm(form.cost):
            diameter = math.sqrt(2) * float(matrix @ form.identity) / least
            anchors.append(Anchor(matrix, form.spectrum.power(matrix, -0.5), diameter))
            if np.allclose(matrix, form.identity):
                break
    return min(anchors, key=lambda anchor: anchor.diameter, default=None)


def _least(spectrum: Spectrum, flat: Array) -> float:
    """Return the least eigenvalue of a definite matrix, and 0 for any other."""
    least = -spectrum.largest(-flat)
    return least if least > DEFINITE * np.abs(flat).max() else 0.0
