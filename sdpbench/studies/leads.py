"""The tables and the picture of a solver's lead over the fastest rival on each instance."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.rivals import Lead
from sdpbench.studies.benchmark import ERROR_FORMAT
from sdpbench.studies.comparison import outcome
from sdpbench.studies.measured import Measured
from sdpbench.studies.model import Figure, Table
from sdpbench.studies.style import BLUE, GREY, hollow, literal

LOOKS = {
    (True, True): ("both verified", {"marker": "o", "color": BLUE, "alpha": 0.6, "linestyle": "none"}),
    (True, False): ("no rival verified: it counts at its limit", hollow(">", BLUE)),
    (False, True): ("ours not verified: it counts at its limit", hollow("X", BLUE)),
}
"""The legend's entry and the marker, by whether the solver and its rival were verified."""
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
            "in no mean": "possibly ill-posed" if duel.ill_posed else "milliseconds" if duel.brief else None,
        }
        for duel in lead.duels
    ]
    frame = pd.DataFrame(rows, dtype=object).dropna(axis="columns", how="all")
    runs = [run for duel in lead.duels for side in (duel.own, duel.rival) for run in side.repeats]
    return Measured(frame, dict.fromkeys(frame.columns, ".3g") | {"its error": ERROR_FORMAT}, runs=runs)


def lead_figure(leads: Mapping[str, Lead]) -> Figure:
    """Draw a row for each lead, under its title, with a mark for each instance that enters a mean."""
    return Figure(partial(_draw, leads), size=(7.4, 1.2 + 0.42 * len(leads)))


def _draw(leads: Mapping[str, Lead], canvas: Canvas) -> None:
    axes = canvas.subplots()
    marks = [(duel, row) for row, lead in enumerate(leads.values()) for duel in lead.one_verified]
    for verified, (label, look) in LOOKS.items():
        chosen = [(duel.speed_up, row) for duel, row in marks if (duel.own.verified, duel.rival.verified) == verified]
        if chosen:
            axes.plot(*zip(*chosen, strict=True), label=label, **look)
    axes.axvline(1, color=GREY, linewidth=1)
    axes.set_yticks(range(len(leads)), [literal(title) for title in leads])
    axes.set(xscale="log", ylim=(len(leads) - 0.5, -0.5))
    axes.set_xlabel("times as fast as the fastest external solver on the instance")
    axes.xaxis.set_major_formatter("{x:g}")
    if marks:
        canvas.legend(loc="outside lower center", ncols=len(LOOKS))
