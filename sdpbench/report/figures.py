"""A study's figure as SVG and PDF. The same data gives the same bytes."""

import io

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import LogFormatter, LogFormatterSciNotation

from sdpbench.report.printing import tick
from sdpbench.studies.model import Figure
from sdpbench.studies.style import RC


class PlainLogFormatter(LogFormatter):
    """Labels the ticks that matplotlib would, as the tables print numbers. Typesetting powers of ten is slow."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick(x) if super().__call__(x, pos) else ""


def render(figure: Figure) -> tuple[bytes, bytes]:
    """Return the SVG and the PDF."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context(RC):
        canvas = Canvas(figsize=figure.size, layout="constrained")
        figure.draw(canvas)
        for axes in canvas.axes:
            _label_plainly(axes.xaxis)
            _label_plainly(axes.yaxis)
        # A figure that keeps its layout engine is laid out, and drawn twice, at each save.
        if engine := canvas.get_layout_engine():
            engine.execute(canvas)
        canvas.set_layout_engine(None)
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return svg.getvalue(), pdf.getvalue()


def _label_plainly(axis: Axis) -> None:
    """Replace the default labels of a decimal logarithmic axis."""
    if axis.get_scale() == "log" and getattr(axis.get_transform(), "base", None) == 10:
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter(PlainLogFormatter())
        if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
            axis.set_minor_formatter(PlainLogFormatter())
