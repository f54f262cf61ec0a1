"""A study's figure as SVG and PDF. The same data gives the same bytes."""

import io

import matplotlib
from matplotlib.figure import Figure as Canvas

from sdpbench.studies.model import Figure
from sdpbench.studies.style import RC


def render(figure: Figure) -> tuple[bytes, bytes]:
    """Return the SVG and the PDF."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context(RC):
        canvas = Canvas(figsize=figure.size, layout="constrained")
        figure.draw(canvas)
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        canvas.set_layout_engine("none")  # the layout is half of the cost, and is known by now
        canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return svg.getvalue(), pdf.getvalue()
