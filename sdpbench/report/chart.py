"""A light line chart with a logarithmic x axis and a legend below it."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from sdpbench.report.drawing import CHARACTER_WIDTH, Drawing, Path, Text
from sdpbench.report.markers import Point, outline
from sdpbench.report.printing import tick
from sdpbench.studies.style import GREY, solver_style

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 560, 48, 540, 34, 284
PADDING = 7
"""Keeps markers and lines off the frame."""
LEGEND_TOP, LEGEND_LINE, LEGEND_SAMPLE, LONGEST_LABEL = 348, 19, 32, 72
GRID, FRAME = "#e9eaec", "#8a8f98"
DASHES = ("", "7 3", "2 2", "9 2 2 2", "4 4", "12 3", "1 4", "9 2 2 2 2 2")
"""They tell apart the option values of one solver."""


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    logarithmic: bool = True

    @classmethod
    def around(cls, title: str, values: Iterable[float]) -> Self:
        """Span whole decades around positive values."""
        exponents = [math.log10(value) for value in values]
        first = math.floor(min(exponents, default=0))
        last = max(math.ceil(max(exponents, default=1)), first + 1)
        marks = [10.0**exponent for exponent in range(first, last + 1, math.ceil((last - first) / 8))]
        if last - first <= 2:
            marks += [factor * mark for mark in marks[:-1] for factor in (2, 5)]
        return cls(title, 10.0**first, 10.0**last, [(mark, tick(mark)) for mark in marks])

    def share(self, value: float) -> float:
        """Return where a value lies, from 0 to 1. What lies outside is put on the edge."""
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Series:
    """One solver's line, its markers, and its failures with their hollow markers."""

    label: str
    line: Sequence[Point] = ()
    marks: Sequence[Point] = ()
    failures: Sequence[tuple[Point, str]] = ()


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: Sequence[Series]
    key: dict[str, str] = field(default_factory=dict)
    """The meaning of each hollow marker."""

    def draw(self) -> Drawing:
        shapes: list[Path | Text] = self._frame()
        legend: list[tuple[str, list[Path]]] = []
        markers: list[Path] = []
        seen: Counter[str] = Counter()
        for series in self.series:
            colour, marker = (solver_style(series.label)[name] for name in ("color", "marker"))
            solver = series.label.partition("[")[0]
            dashes = DASHES[seen[solver] % len(DASHES)]
            seen[solver] += 1
            sample = [_marker((12, 0), marker, colour)]
            if len(series.line) > 1:
                shapes.append(Path([self._place(point) for point in series.line], colour, "line", 1.6, dashes))
                sample.append(Path([(0, 0), (24, 0)], colour, "line", 1.6, dashes))
            markers += [_marker(self._place(point), marker, colour) for point in series.marks]
            markers += [_marker(self._place(point), shape, colour, hollow=True) for point, shape in series.failures]
            legend.append((series.label, sample))
        legend += [(text, [_marker((12, 0), marker, GREY, hollow=True)]) for marker, text in self.key.items()]
        below, height = _legend(legend)
        return Drawing(WIDTH, height, [*shapes, *reversed(markers), *below])

    def _place(self, point: Point) -> Point:
        x = LEFT + PADDING + self.x.share(point[0]) * (RIGHT - LEFT - 2 * PADDING)
        return x, BOTTOM - PADDING - self.y.share(point[1]) * (BOTTOM - TOP - 2 * PADDING)

    def _frame(self) -> list[Path | Text]:
        shapes: list[Path | Text] = [Text(6, 18, self.y.title), Text(WIDTH / 2, BOTTOM + 38, self.x.title, "middle")]
        for value, text in self.x.ticks:
            x, _ = self._place((value, self.y.low))
            shapes += [Path([(x, TOP), (x, BOTTOM)], GRID), Text(x, BOTTOM + 17, text, "middle")]
        for value, text in self.y.ticks:
            _, y = self._place((self.x.low, value))
            shapes += [Path([(LEFT, y), (RIGHT, y)], GRID), Text(LEFT - 7, y + 4, text, "end")]
        return [*shapes, Path([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], FRAME)]


def _marker(centre: Point, marker: str, colour: str, hollow: bool = False) -> Path:
    scale = 1.25 if hollow else 1.1
    corners = [(centre[0] + scale * x, centre[1] + scale * y) for x, y in outline(marker)]
    return Path(corners, colour, "outline" if hollow else "filled", 1.2)


def _legend(items: Sequence[tuple[str, list[Path]]]) -> tuple[list[Path | Text], float]:
    """Lay the legend out in as many columns as fit. Return its shapes and the drawing's height."""
    longest = min(max((len(text) for text, _ in items), default=0), LONGEST_LABEL)
    width = LEGEND_SAMPLE + CHARACTER_WIDTH * longest + 10
    columns = max(int((WIDTH - LEFT) // width), 1)
    shapes: list[Path | Text] = []
    for place, (text, sample) in enumerate(items):
        left, top = LEFT + width * (place % columns), LEGEND_TOP + LEGEND_LINE * (place // columns)
        for path in sample:
            corners = [(left + x, top + y) for x, y in path.corners]
            shapes.append(Path(corners, path.colour, path.kind, path.width, path.dashes))
        shapes.append(Text(left + LEGEND_SAMPLE, top + 4, text if len(text) <= longest else text[: longest - 1] + "…"))
    return shapes, LEGEND_TOP + LEGEND_LINE * math.ceil(len(items) / columns)
