"""Lines, polygons and text, written as SVG and as PDF.

Matplotlib needs a third of a second for a figure with logarithmic axes, and a report has a chart for each of hundreds
of instances. These take a few milliseconds. Units are pixels, with y pointing down.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from markupsafe import escape

from sdpbench.report.markers import Point, points

FONT_SIZE = 12.5
CHARACTER_WIDTH = 0.5 * FONT_SIZE
"""The average in Helvetica."""
WIDTHS = {"%": 0.89, **dict.fromkeys(" .,-fijlrt", 0.29)}
"""Of Helvetica's unusually wide and narrow characters, in font sizes: enough to align an axis's labels in PDF."""
INK = "#3c424b"
NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Path:
    corners: Sequence[Point]
    colour: str
    kind: Literal["line", "outline", "filled"] = "line"
    width: float = 1.0
    dashes: str = ""
    """Lengths of dashes and gaps, with spaces between them."""

    def svg(self) -> str:
        if self.kind == "filled":
            return f'<polygon points="{points(self.corners)}" fill="{self.colour}"/>'
        dashes = f' stroke-dasharray="{self.dashes}"' if self.dashes else ""
        stroke = f'fill="none" stroke="{self.colour}" stroke-width="{self.width}"{dashes}'
        return f'<{"polyline" if self.kind == "line" else "polygon"} points="{points(self.corners)}" {stroke}/>'

    def pdf(self, height: float) -> str:
        steps = " ".join(f"{x:.1f} {height - y:.1f} {'l' if k else 'm'}" for k, (x, y) in enumerate(self.corners))
        paint, colour = {"line": "S", "outline": "s", "filled": "f"}[self.kind], _rgb(self.colour)
        return f"{colour} RG {colour} rg {self.width} w [{self.dashes}] 0 d {steps} {paint}"


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "start"

    def svg(self) -> str:
        text = escape(NOT_XML.sub(" ", self.text))
        return f'<text x="{self.x:.1f}" y="{self.y:.1f}" text-anchor="{self.anchor}">{text}</text>'

    def pdf(self, height: float) -> str:
        width = FONT_SIZE * sum(WIDTHS.get(character, 0.55) for character in self.text)
        x = self.x - {"start": 0, "middle": 0.5, "end": 1}[self.anchor] * width
        text = self.text.encode("cp1252", errors="replace").hex()
        return f"{_rgb(INK)} rg BT /F {FONT_SIZE} Tf {x:.1f} {height - self.y:.1f} Td <{text}> Tj ET"


@dataclass
class Drawing:
    width: float
    height: float
    shapes: list[Path | Text] = field(default_factory=list)

    def svg(self) -> bytes:
        size = f'width="{self.width}" height="{self.height}" viewBox="0 0 {self.width} {self.height}"'
        style = f'font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" fill="{INK}"'
        head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style} stroke-linejoin="round">'
        return "\n".join([head, *(shape.svg() for shape in self.shapes), "</svg>\n"]).encode()

    def pdf(self) -> bytes:
        """Write one page in Helvetica, which every reader has."""
        stream = "\n".join(["1 j", *(shape.pdf(self.height) for shape in self.shapes)])
        objects = (
            "<</Type/Catalog/Pages 2 0 R>>",
            "<</Type/Pages/Kids[3 0 R]/Count 1>>",
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {self.width} {self.height}]"
            "/Resources<</Font<</F 4 0 R>>>>/Contents 5 0 R>>",
            "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
            f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream",
        )
        body, offsets = "%PDF-1.4\n", "0000000000 65535 f \n"
        for number, content in enumerate(objects, start=1):
            offsets += f"{len(body):010d} 00000 n \n"
            body += f"{number} 0 obj\n{content}\nendobj\n"
        size = len(objects) + 1
        trailer = f"trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{len(body)}\n%%EOF\n"
        return f"{body}xref\n0 {size}\n{offsets}{trailer}".encode("ascii")


def _rgb(colour: str) -> str:
    return " ".join(f"{channel / 255:.3f}" for channel in bytes.fromhex(colour[1:]))
