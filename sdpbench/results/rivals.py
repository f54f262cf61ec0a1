"""One solver against the fastest of its rivals, who is chosen anew on each instance."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from sdpbench.results.order import natural
from sdpbench.results.ranking import HEADLINE_SECONDS, RESOLUTION
from sdpbench.results.repeats import Run, grouped, median_start_up, time_limit, verified_timing
from sdpbench.results.row import NOT_ATTEMPTED

DEFAULT_SOLVER = "auto"


@dataclass(frozen=True)
class Side:
    """A solver's repeats on one instance."""

    repeats: Sequence[Run]

    @property
    def label(self) -> str:
        return str(self.repeats[0]["label"])

    @property
    def verified(self) -> bool:
        return verified_timing(self.repeats).solved

    @property
    def seconds(self) -> float:
        """The seconds to a verified answer, or the time limit where there is none."""
        return max(min(verified_timing(self.repeats).median, time_limit(self.repeats[0])), RESOLUTION)

    @property
    def start_up(self) -> float | None:
        return median_start_up(self.repeats)


@dataclass(frozen=True)
class Duel:
    instance: str
    own: Side
    rivals: Sequence[Side]

    @cached_property
    def rival(self) -> Side:
        """The fastest that was verified; any if none was."""
        return min(self.rivals, key=lambda side: (not side.verified, side.seconds, side.label))

    @cached_property
    def nearest_miss(self) -> Run | None:
        """The most accurate answer of a rival, where none was verified."""
        answers = [run for side in self.rivals for run in side.repeats if run["error"] is not None]
        return None if self.rival.verified else min(answers, key=lambda run: run["error"], default=None)

    @property
    def speed_up(self) -> float:
        return self.rival.seconds / self.own.seconds

    @property
    def speed_up_with_start_up(self) -> float | None:
        """What one solve in a new process gains. The rival is chosen again, since another may start sooner."""
        theirs = [side.seconds + side.start_up for side in self.rivals if side.verified and side.start_up is not None]
        if not theirs or not self.own.verified or self.own.start_up is None:
            return None
        return min(theirs) / (self.own.seconds + self.own.start_up)

    @property
    def lost(self) -> bool:
        return self.rival.verified and (not self.own.verified or self.speed_up < 1)

    @property
    def ill_posed(self) -> bool:
        return bool(self.own.repeats[0]["ill_posed"])

    @property
    def brief(self) -> bool:
        return max(self.own.seconds, self.rival.seconds) < HEADLINE_SECONDS


@dataclass(frozen=True)
class Lead:
    """A solver's duels on the instances that it and at least one rival took."""

    solver: str
    rivals: Sequence[str]
    duels: Sequence[Duel]
    unmet: Sequence[str]
    """The instances that one side did not take."""

    @property
    def counted(self) -> list[Duel]:
        """The duels that are neither possibly ill-posed, nor over in milliseconds on both sides."""
        return [duel for duel in self.duels if not (duel.ill_posed or duel.brief)]

    @property
    def with_ill_posed(self) -> list[Duel]:
        """`both_verified` with the possibly ill-posed instances, since leaving those out can favour either side."""
        return [duel for duel in self.duels if duel.own.verified and duel.rival.verified and not duel.brief]

    @property
    def both_verified(self) -> list[Duel]:
        return [duel for duel in self.with_ill_posed if not duel.ill_posed]

    @property
    def one_verified(self) -> list[Duel]:
        """With the failure at its time limit, which understates the lead of a side that only needed more time."""
        return [duel for duel in self.counted if duel.own.verified or duel.rival.verified]

    @property
    def mean_with_start_up(self) -> float | None:
        """The geometric mean over `both_verified`, if all of those recorded their start-up."""
        ratios = [duel.speed_up_with_start_up for duel in self.both_verified]
        known = [ratio for ratio in ratios if ratio is not None]
        return _mean(known) if len(known) == len(ratios) else None

    @property
    def verified(self) -> tuple[int, int]:
        """On how many of all the instances the solver was verified, and on how many some rival was."""
        return sum(duel.own.verified for duel in self.duels), sum(duel.rival.verified for duel in self.duels)

    @property
    def lost(self) -> list[Duel]:
        return [duel for duel in self.duels if duel.lost]

    @property
    def fastest_rivals(self) -> list[tuple[str, int]]:
        """How often each rival was the fastest, the most frequent first."""
        return Counter(sorted(duel.rival.label for duel in self.duels if duel.rival.verified)).most_common()


def find_lead(runs: Iterable[Run], solver: str, origin: str = "external") -> Lead:
    """Set `solver` against the other solvers of an origin. The runs share their tolerance and threads."""
    attempted = [run for run in runs if run["verdict"] not in NOT_ATTEMPTED]
    own = grouped((run for run in attempted if run["label"] == solver), "instance")
    others = [run for run in attempted if run["origin"] == origin and run["label"] != solver and run["instance"] in own]
    duels = [
        Duel(instance, Side(own[instance]), [Side(repeats) for repeats in grouped(group, "label").values()])
        for instance, group in sorted(grouped(others, "instance").items(), key=lambda item: natural(item[0]))
    ]
    unmet = grouped(attempted, "instance").keys() - {duel.instance for duel in duels}
    return Lead(solver, sorted(grouped(others, "label")), duels, sorted(unmet, key=natural))


def mean_speed_up(duels: Sequence[Duel]) -> float | None:
    return _mean([duel.speed_up for duel in duels])


def _mean(ratios: Sequence[float]) -> float | None:
    """Return the geometric mean, without a shift."""
    return statistics.geometric_mean(ratios) if ratios else None
