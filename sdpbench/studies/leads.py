"""The tables and the picture of a solver's lead over the fastest rival on each instance."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.rivals import Duel, Lead
from sdpbench.studies.benchmark import ERROR_FORMAT
from sdpbench.studies.comparison import outcome
from sdpbench.studies.measured import Measured
from sdpbench.studies.model import Figure, Table
from sdpbench.studies.style import BLUE, GREY, ORANGE, hollow, literal

BOTH, ILL_POSED = "both verified", "both verified, possibly ill-posed"
ONLY_OURS, ONLY_THEIRS = "no rival verified: it counts at its limit", "ours not verified: it counts at its limit"
LOOKS = {
    BOTH: {"marker": "o", "color": BLUE, "alpha": 0.6, "linestyle": "none"},
    ILL_POSED: {"marker": "D", "color": ORANGE, "alpha": 0.6, "linestyle": "none", "markersize": 5},
    ONLY_OURS: hollow(">", BLUE),
    ONLY_THEIRS: hollow("X", BLUE),
}
"""The marker of each entry of the legend."""
MISS_COLUMNS = {"nearest miss": "label", "its error": "error", "its seconds": "solve_seconds"}


def duel_table(lead: Lead) -> Table:
    rows = [
        {
            "instance": duel.instance,
            f"{lead.solver} (s)": outcome(duel.own.repeats),
            "start-up (s)": duel.own.start_up,
            "fastest rival": duel.rival.label if duel.rival.verified else "all failed",
            "rival (s)": outcome(duel.rival.repeats) if duel.rival.verified else duel.rival.seconds,
            "rival's start-up (s)": duel.rival.start_up if duel.rival.verified else None,
            "times as fast": duel.speed_up if duel.own.verified or duel.rival.verified else None,
            **{title: (duel.nearest_miss or {}).get(field) for title, field in MISS_COLUMNS.items()},
            "remark": "possibly ill-posed" if duel.ill_posed else "milliseconds" if duel.brief else None,
        }
        for duel in lead.duels
    ]
    frame = pd.DataFrame(rows, dtype=object).dropna(axis="columns", how="all")
    runs = [run for duel in lead.duels for side in (duel.own, duel.rival) for run in side.repeats]
    return Measured(frame, dict.fromkeys(frame.columns, ".3g") | {"its error": ERROR_FORMAT}, runs=runs)


def lead_figure(leads: Mapping[str, Lead]) -> Figure:
    """Draw a row for each lead, under its title, with a mark for each instance that enters one of its means."""
    return Figure(partial(_draw, leads), size=(7.4, 1.4 + 0.42 * len(leads)))


def _entry(duel: Duel) -> str:
    if duel.own.verified and duel.rival.verified:
        return ILL_POSED if duel.ill_posed else BOTH
    return ONLY_OURS if duel.own.verified else ONLY_THEIRS


def _draw(leads: Mapping[str, Lead], canvas: Canvas) -> None:
    axes = canvas.subplots()
    marks = [
        (duel, row)
        for row, lead in enumerate(leads.values())
        for duel in lead.one_verified + [duel for duel in lead.with_ill_posed if duel.ill_posed]
    ]
    for label, look in LOOKS.items():
        if chosen := [(duel.speed_up, row) for duel, row in marks if _entry(duel) == label]:
            axes.plot(*zip(*chosen, strict=True), label=label, **look)
    axes.axvline(1, color=GREY, linewidth=1)
    axes.set_yticks(range(len(leads)), [literal(title) for title in leads])
    axes.set(xscale="log", ylim=(len(leads) - 0.5, -0.5))
    axes.set_xlabel("times as fast as the fastest external solver on the instance")
    axes.xaxis.set_major_formatter("{x:g}")
    if marks:
        canvas.legend(loc="outside lower center", ncols=2)
