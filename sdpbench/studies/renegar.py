"""Renegar's two iteration counts against measured ones, and his schemes against other solvers."""

from functools import partial

import pandas as pd

from sdpbench.results.repeats import Run, grouped, records
from sdpbench.studies import guarantees
from sdpbench.studies.deciding import all_hold, is_faster, scaled, uncertain_timing
from sdpbench.studies.model import Analysis, Finding, StudyData
from sdpbench.studies.tolerance_sweep import compare_over_tolerances, variants

SUBGRADIENT, SMOOTHED = "renegar-subgradient", "renegar-smoothed"
FEASIBLE = 1e-9
"""Infeasibility up to this size is put down to rounding."""
FIRST_LEVEL_BOUND = {SUBGRADIENT: 1.0, SMOOTHED: 6 / 5}
"""The bound on r_0, over n. The Smoothed Scheme's first level is 5/6 of the way to the boundary."""
LAST_PHASE_FROM = 0.01
"""The SubScheme by itself nearly meets a coarser epsilon, which leaves too little of a last phase to fit."""
CHEAP = 0.1
"""The share of an interior-point iteration's time that counts as very cheap."""
LARGE_PATTERN = 1000
"""The paper speaks of a large pattern. With fewer constraints than this, fixed costs decide."""


def analyse(data: StudyData) -> Analysis:
    references = data.part("reference", verified=True)
    optima = references["objective"].astype(float).groupby(references["instance"]).median().to_dict()
    runs = guarantees.progress(data, partial(_errors, optima))
    runs = runs.assign(inverse=1 / runs["epsilon"], last_phase=runs["reached"] - _column(runs, "subscheme_iterations"))
    published, order = runs[runs["part"] == "published"], runs[runs["part"] == "order"]
    subgradient, smoothed = (published[published["solver"] == name] for name in (SUBGRADIENT, SMOOTHED))
    contest = compare_over_tolerances(data, "renegar-")
    tables, figures = dict(contest.tables), dict(contest.figures)
    if len(published):
        figures["accuracy"] = guarantees.count_figure(published, "inverse", "1/ε", "instance")
        tables["slopes"] = guarantees.slope_table(published, {"last_phase": "last phase"})
    if len(order):
        figures["order"] = guarantees.count_figure(order, "n", "order n", "family")
        order = order.assign(rounds=_column(order, "rounds"))
        tables["order"] = guarantees.count_table(order, {"solver": "solver", "n": "n", "rounds": "rounds"})
    if table := variants(data):
        tables["variants"] = table
    findings = {
        "subgradient-count": guarantees.within_count(subgradient),
        "subgradient-rate": _rate(subgradient, 2),
        "smoothed-count": guarantees.within_count(smoothed),
        "smoothed-rate": _rate(smoothed, 1),
        "feasible": _feasible(runs),
        "central-start": _central_start(runs),
        "smoothing-pays": _smoothing_pays(subgradient, smoothed),
        "cheap-patterns": _cheap_patterns(data.part("order"), references),
    }
    return Analysis(tables, figures, {key: found for key, found in findings.items() if found}, contest.values)


def _column(runs: pd.DataFrame, name: str) -> "pd.Series[float]":
    """Return a column that is missing if no run reported it."""
    return runs.reindex(columns=[name])[name].astype(float)


def _errors(optima: dict[object, float], run: Run, trace: pd.DataFrame) -> "pd.Series[float] | None":
    """Every family here minimises, so the optimal improvement is the run's and what its objective still lacks."""
    if (optimum := optima.get(run["instance"])) is None or run["objective"] is None:
        return None
    return 1 - trace["improvement"] / float(run["extras"]["improvement"] + run["objective"] - optimum)


def _rate(runs: pd.DataFrame, exponent: float) -> Finding | None:
    """Fit the last phase alone, since the SubScheme's fixed length would flatten any slope.

    Its counts rise in spurts, so the slope over one decade depends much on the decade. The rule takes the whole range,
    and the text gives the finest decade's slope too.
    """
    fine = runs[runs["epsilon"] <= LAST_PHASE_FROM]
    if (found := guarantees.within_rate(fine, exponent, "last_phase", whole_range=True)) is None:
        return None
    steepest = guarantees.slopes(fine, ["last_phase"])["last_phase"].max()
    aside = f"; over the finest decade alone, up to {steepest:.2f}" if pd.notna(steepest) else ""
    return Finding(found.ours + aside, found.holds)


def _at_most(figures: "pd.Series[float]", bound: float, text: str) -> Finding:
    """Hold every run's figure to a bound. A run without one leaves the claim open."""
    words = [text] if figures.notna().any() else []
    if lacking := figures.isna().sum():
        words.append(f"{lacking} of {len(figures)} runs gave no figure")
    return Finding("; ".join(words), all_hold(None if pd.isna(value) else value <= bound for value in figures))


def _feasible(runs: pd.DataFrame) -> Finding | None:
    """DIMACS errors 1 and 2 belong to X, and 3 and 4 to x."""
    if runs.empty:
        return None
    of_X = runs[["dimacs_1", "dimacs_2"]].astype(float).max(axis=1, skipna=False)
    of_x = runs[["dimacs_3", "dimacs_4"]].astype(float).max(axis=1, skipna=False)
    errors = of_X.where(runs.reindex(columns=["form"])["form"] == "equality", of_x)
    return _at_most(errors, FEASIBLE, f"at most {errors.max():.0e} over {errors.count()} runs")


def _central_start(runs: pd.DataFrame) -> Finding | None:
    if runs.empty:
        return None
    ratios = _column(runs, "improvement") / (1 - runs["error"]) / _column(runs, "first_level")
    shares = ratios / runs["n"] / runs["solver"].map(FIRST_LEVEL_BOUND)
    text = f"r₀ from {ratios.min():.1f} to {ratios.max():.1f}, at most {shares.max():.0%} of the bound"
    return _at_most(shares, 1, text)


def _smoothing_pays(subgradient: pd.DataFrame, smoothed: pd.DataFrame) -> Finding | None:
    if not (shared := set(subgradient["epsilon"]) & set(smoothed["epsilon"])):
        return None
    finest = [runs[runs["epsilon"] == min(shared)] for runs in (subgradient, smoothed)]
    without, with_smoothing = (runs.groupby("instance")["reached"].max().clip(lower=1) for runs in finest)
    gains = (without / with_smoothing).dropna()
    factor = f"{gains.min():.1f}" if len(gains) == 1 else f"{gains.min():.1f} to {gains.max():.1f}"
    text = f"at ε = {min(shared):g}, the subgradient method needs {factor} times as many"
    return guarantees.with_arrivals(pd.concat(finest), text, list(gains > 1))


def _cheap_patterns(runs: pd.DataFrame, references: pd.DataFrame) -> Finding | None:
    """Set each scheme's whole run against as many interior-point iterations, so that no time is too short to tell."""
    interior = records(references[references["instance"].isin(runs["instance"])])
    if (largest := max((run["m"] for run in interior), default=0)) < LARGE_PATTERN:
        return None
    interior = [run for run in interior if run["m"] == largest]
    theirs = scaled(uncertain_timing(interior), 1 / interior[0]["iterations"])
    words, outcomes = [], []
    for solver, repeats in grouped(records(runs[runs["instance"] == interior[0]["instance"]]), "solver").items():
        ours, steps = uncertain_timing(repeats), repeats[0]["iterations"]
        if ours.solved and steps:
            outcomes.append(is_faster(ours, scaled(theirs, CHEAP * steps)))
            close = " (too close to call)" if outcomes[-1] is None else ""
            words.append(f"{solver} {ours.median / steps / theirs.median:.1%}{close}")
        else:
            outcomes.append(None)
            words.append(f"{solver} has no time")
    text = f"share of an interior-point iteration at n = {interior[0]['n']:.0f}: {', '.join(words)}"
    return Finding(text, all_hold(outcomes))
