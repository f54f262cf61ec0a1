"""Conic programs over free, linear, second-order and PSD cones, and their conversion to the general form.

SeDuMi files, MPS files and CVXPY problems all pass through here.
"""

from sdpbench.formats.conic.conversion import Conversion, cheaper_conversion, convert, convert_dual
from sdpbench.formats.conic.program import Cones, ConicProgram, fold, unfold

__all__ = ["Cones", "ConicProgram", "Conversion", "cheaper_conversion", "convert", "convert_dual", "fold", "unfold"]
