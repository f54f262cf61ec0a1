"""The pictures that explain the method, drawn from an instance's data and what a run with `explain` recorded."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Circle

from sdpbench.api import load
from sdpbench.arrays import Array
from sdpbench.problems import SDP
from sdpbench.studies.model import Analysis, Figure, StudyData
from sdpbench.studies.style import BLACK, BLUE, GREY, VERMILION

from .histories import History, histories

ANGLES = np.linspace(0, 2 * np.pi, 361)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def pictures(data: StudyData) -> Analysis:
    solved = {h.run["family"]: h for h in histories(data, "pictures") if h.run["verified"] and "x1" in h.trace}
    figures = {}
    if (planar := solved.get("planar")) and "analytic_centre" in planar.run["extras"]:
        figures["central-path"] = Figure(partial(_draw_central_path, planar), (7, 4.2))
        figures["plane-search"] = Figure(partial(_draw_plane, json.loads(planar.run["extras"]["plane"])), (7, 3.8))
    if (separation := solved.get("ellipsoid-separation")) and (sphere := solved.get("enclosing-sphere")):
        figures["ellipsoids"] = Figure(partial(_draw_ellipsoids, separation, sphere), (8, 3.8))
    return Analysis(figures=figures)


def _problem_and_iterates(history: History) -> tuple[SDP, Array]:
    sdp = load(history.run["source"]).general()
    return sdp, history.trace[[f"x{index + 1}" for index in range(sdp.m)]].to_numpy()


def _coefficients(sdp: SDP, variable: int) -> list[Array]:
    return sdp.cone.split(sdp.combine(np.eye(sdp.m)[variable]))


def _draw_central_path(history: History, canvas: Canvas) -> None:
    sdp, iterates = _problem_and_iterates(history)
    centre, path = (np.array(json.loads(history.run["extras"][key])) for key in ("analytic_centre", "central_path"))
    points, barrier = _barrier_on_rays(sdp, centre)
    axes = canvas.subplots()
    axes.fill(*points[:, -1].T, facecolor="#f4f6f9", edgecolor=BLACK, label="feasible set")
    axes.contour(points[..., 0], points[..., 1], barrier, np.arange(1, 7), colors=GREY, linewidths=0.6)
    axes.plot(*path.T, color=BLUE, linewidth=2, label="central path")
    axes.plot(*iterates.T, "o--", color=VERMILION, markersize=4, linewidth=1, label="iterates")
    axes.plot(*centre, "s", color=BLUE, label="analytic centre")
    axes.plot(*iterates[-1], "*", color=BLACK, markersize=11, label="optimum")
    axes.axline(
        tuple(iterates[-1]),
        tuple(iterates[-1] + 1e-3 * sdp.c[::-1] * [-1, 1]),
        color=BLACK,
        linestyle=":",
        linewidth=1,
        label="least $c'x$",
    )
    axes.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal", adjustable="datalim")
    axes.use_sticky_edges = False
    axes.grid(visible=False)
    canvas.legend(loc="outside right center")


def _barrier_on_rays(sdp: SDP, centre: Array) -> tuple[Array, Array]:
    """Return a polar grid that ends at the boundary, and on it the barrier's excess over its value at the centre."""
    spectra = []
    for inner, first, second in zip(
        sdp.cone.split(sdp.slack(centre)), *(_coefficients(sdp, i) for i in (0, 1)), strict=True
    ):
        along = np.tensordot(CIRCLE, np.array([first, second]), 1)
        spectra.append(along / inner if inner.ndim == 1 else np.linalg.eigvals(np.linalg.solve(inner, along)).real)
    eigenvalues = np.hstack(spectra)
    radii = np.outer(-1 / eigenvalues.min(axis=1), 1 - np.geomspace(1, 1e-4, 120))
    barrier = -np.log1p(radii[:, :, None] * eigenvalues[:, None]).sum(axis=2)
    return centre + radii[:, :, None] * CIRCLE[:, None], barrier


def _draw_plane(plane: Mapping[str, Any], canvas: Canvas) -> None:
    a, b = np.array(plane["a"]), np.array(plane["b"])
    p, q = _feasible_steps(a), _feasible_steps(b)
    ratio = 1 + plane["c1"] * p + plane["c2"] * q[:, None]
    barrier = np.log1p(np.outer(p, a)).sum(axis=1) + np.log1p(np.outer(q, b)).sum(axis=1)[:, None]
    change = plane["weight"] * np.log(ratio) - barrier
    axes = canvas.subplots()
    levels = np.round(change.min() + np.linspace(1, 1 - 2 * change.min(), 12))
    axes.contour(p, q, change, np.unique(levels), colors=GREY, linewidths=0.7)
    row, column = np.unravel_index(ratio.argmin(), ratio.shape)
    axes.plot([0, plane["p"]], [0, plane["q"]], color=VERMILION, linewidth=1)
    axes.plot(0, 0, "o", color=BLUE, label="current pair")
    axes.plot(plane["p"], plane["q"], "s", color=VERMILION, clip_on=False, zorder=3, label="least potential")
    axes.plot(p[column], q[row], "*", color=BLACK, markersize=11, clip_on=False, label="least gap")
    axes.set(xlabel="primal step $p$", ylabel="dual step $q$", title=r"contours of $\varphi$, dashed where it is lower")
    axes.spines[:].set_visible(True)
    axes.grid(visible=False)
    canvas.legend(loc="outside right center")


def _feasible_steps(eigenvalues: Array) -> Array:
    """Sample the interval (76), most finely near its ends. An end is cut off at three times the other's distance."""
    least = np.abs(eigenvalues).max() / 3
    low, high = -1 / max(eigenvalues.max(), least), 1 / max(-eigenvalues.min(), least)
    return np.asarray(low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 202)[1:-1])) / 2)


def _draw_ellipsoids(separation: History, sphere: History, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2)
    _draw_separation(left, *_problem_and_iterates(separation))
    _draw_sphere(right, *_problem_and_iterates(sphere))
    for axes in (left, right):
        axes.set_aspect("equal", adjustable="datalim")
        axes.grid(visible=False)


def _draw_separation(axes: Axes, sdp: SDP, iterates: Array) -> None:
    """The coefficients of b and c in a point's inequality are its coordinates and 1, negated for a point inside."""
    gamma, a11, a12, a22, b1, b2, c = iterates[-1]
    first, second, side = (_coefficients(sdp, variable)[-1] for variable in (4, 5, 6))
    points = np.array([first, second]) * side
    axes.plot(*points[:, side < 0], "*", color=BLUE, label="inside")
    axes.plot(*points[:, side > 0], "o", color=GREY, markerfacecolor="none", label="outside")
    axes.plot(*_ellipse(np.array([[a11, a12, b1 / 2], [a12, a22, b2 / 2], [b1 / 2, b2 / 2, c]])), color=VERMILION)
    axes.set_title(f"the roundest separating ellipse: axis ratio {np.sqrt(gamma):.2f}")
    axes.legend()


def _draw_sphere(axes: Axes, sdp: SDP, iterates: Array) -> None:
    """The variables are the centre, gamma, the squared radius, and a multiplier of each ellipse's quadratic form."""
    x = iterates[-1]
    for block, variable in enumerate(range(4, sdp.m)):
        axes.fill(*_ellipse(_coefficients(sdp, variable)[block]), color=BLUE, alpha=0.3)
    axes.add_patch(Circle((x[0], x[1]), np.sqrt(x[3]), fill=False, color=VERMILION, linewidth=1.5))
    axes.plot(x[0], x[1], "+", color=VERMILION)
    axes.set_title(f"the smallest enclosing circle: radius {np.sqrt(x[3]):.2f}")


def _ellipse(form: Array) -> Array:
    """Return the coordinates of the curve [z; 1]' form [z; 1] = 0."""
    A, b = form[:2, :2], form[:2, 2]
    centre = -np.linalg.solve(A, b)
    radii = np.sqrt((-b @ centre - form[2, 2]) / np.einsum("ki,ij,kj->k", CIRCLE, A, CIRCLE))
    return np.asarray((centre + radii[:, None] * CIRCLE).T)
