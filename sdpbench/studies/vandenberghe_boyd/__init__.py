"""Vandenberghe and Boyd's experiments with potential reduction, and the pictures that explain the method."""

from sdpbench.studies.model import Analysis, StudyData, merged

from .convergence import certificate, trajectories
from .methods import drops, side_by_side, variants
from .pictures import pictures
from .sizes import sizes


def analyse(data: StudyData) -> Analysis:
    return merged([part(data) for part in (pictures, certificate, trajectories, sizes, side_by_side, drops, variants)])
