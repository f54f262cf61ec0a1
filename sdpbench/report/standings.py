"""A contest as the pages show it: its table, its performance profiles, and what makes it less than fair."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from markupsafe import Markup

from sdpbench.report.chart import Axis, Chart, Series
from sdpbench.report.conditions import describe
from sdpbench.report.printing import show
from sdpbench.report.sheet import Sheet
from sdpbench.report.site import Page
from sdpbench.results.noise import disturbed, split_over_cpus
from sdpbench.results.ranking import HEADLINE_SECONDS, Contest, Standing

FORMATS = {"mean (s)": ".3g", "spread (s)": ".2g", "relative": ".3g", "peak memory (MB)": ".0f"}
MARKERS_ON_A_PROFILE = 4


@dataclass(frozen=True)
class Board:
    contest: Contest

    def distinct(self, field: str) -> list[Any]:
        return sorted({run[field] for run in self.contest.runs if run[field] is not None})

    def span(self, field: str) -> str:
        values = self.distinct(field)
        return " to ".join(dict.fromkeys(show(value) for value in values[:1] + values[-1:]))

    @cached_property
    def split(self) -> list[str]:
        return split_over_cpus(self.contest.runs)

    @property
    def like_with_like(self) -> bool:
        return not self.split and len(self.distinct("threads")) <= 1

    @property
    def contested(self) -> bool:
        """Whether different solvers met, or a user's option values; a paper's variants of one method do not count."""
        return len(self.distinct("solver")) > 1 or (len(self.contest.entries) > 1 and "user" in self.distinct("origin"))

    @property
    def brief(self) -> bool:
        """Whether the best two both end too soon for a headline."""
        return all(standing.mean < HEADLINE_SECONDS for standing in self.contest.standings[:2])

    @cached_property
    def disturbed(self) -> int:
        """How many of the times were measured while the solver was kept waiting."""
        return sum(map(disturbed, self.contest.runs))

    def same_as(self, other: "Board") -> bool:
        """Whether both contests have the same runs, and the same two at the top."""
        ours, theirs = ([(s.solver, s.mean) for s in board.contest.standings[:2]] for board in (self, other))
        return ours == theirs and self.distinct("run_id") == other.distinct("run_id")

    @property
    def one_sided(self) -> list[str]:
        return sorted({run["label"] for run in self.contest.runs if run["other_side_from"]})

    @property
    def held_to_lower_limit(self) -> bool:
        """Whether a verified run counts as a failure because another solver was given less time."""
        return any(
            entry.timing.solved and not timing.solved
            for solver, entries in self.contest.entries.items()
            for entry, timing in zip(entries, self.contest.timings[solver], strict=True)
        )

    @cached_property
    def without_ill_posed(self) -> "Board | None":
        contest = self.contest.without_ill_posed()
        return None if contest is None else Board(contest)

    @cached_property
    def runner_up(self) -> Standing | None:
        return next((standing for standing in self.contest.standings if standing.rank != 1), None)

    def table(self, page: Page, key: str, caption: str) -> Markup:
        rows = [self._row(standing) for standing in self.contest.standings]
        if len(rows) > 1:
            unknown = dict.fromkeys(("claims refused", "from a tighter run"))
            rows.append(self._row(self.contest.virtual_best) | unknown)
        conditions = describe(self.contest.runs, self.contest.shift)
        return page.table(f"{key}-standings", Sheet.of_records(rows, FORMATS, conditions), caption)

    def profiles(self, page: Page, key: str, caption: str) -> Markup:
        """Draw the profiles, if there is more than one solver and one instance."""
        if len(self.contest.instances) < 2 or len(self.contest.entries) < 2:
            return Markup()
        drawing = self.chart().draw()
        return page.drawing(f"{key}-profiles", drawing, caption)

    def chart(self) -> Chart:
        steps = {standing.solver: self.contest.profile(standing.solver) for standing in self.contest.standings}
        x = Axis.around("time over the best time", [1.0, *(1.1 * profile[-1][0] for profile in steps.values())])
        y = Axis("share of the instances solved", 0, 1, [(k / 4, f"{25 * k}%") for k in range(5)], logarithmic=False)
        series = []
        for place, (solver, profile) in enumerate(steps.items()):
            ends = [ratio for ratio, _ in profile[1:]] + [x.high]
            line = [(at, share) for (ratio, share), end in zip(profile, ends, strict=True) for at in (ratio, end)]
            # Each solver's markers stand at places of their own, so that lines that coincide can be told apart.
            marked = (
                x.high ** ((k + (place + 0.5) / len(steps)) / MARKERS_ON_A_PROFILE) for k in range(MARKERS_ON_A_PROFILE)
            )
            marks = [(at, max(share for ratio, share in profile if ratio <= at)) for at in marked]
            series.append(Series(solver, line, marks))
        return Chart(x, y, series)

    def _row(self, standing: Standing) -> dict[str, Any]:
        standings = self.contest.standings
        tied = sum(other.rank == standing.rank for other in standings) > 1
        return {
            "rank": standing.rank and f"{standing.rank}{' (tie)' * tied}",
            "solver": standing.solver,
            f"solved of {len(self.contest.instances)}": standing.solved,
            "mean (s)": standing.mean,
            "spread (s)": standing.spread,
            "relative": standing.mean / standings[0].mean if standing.solved else math.nan,
            "peak memory (MB)": standing.peak_memory_mb,
            "claims refused": standing.refused,
            "from a tighter run": standing.tighter if any(other.tighter for other in standings) else None,
        }
