"""Vandenberghe and Boyd's experiments with potential reduction, and the pictures that explain the method."""

from sdpbench.studies.model import Analysis, StudyData

from .convergence import certificate, trajectories
from .methods import drops, side_by_side, variants
from .pictures import pictures
from .sizes import sizes


def analyse(data: StudyData) -> Analysis:
    parts = [part(data) for part in (pictures, certificate, trajectories, sizes, side_by_side, drops, variants)]
    return Analysis(
        {key: table for part in parts for key, table in part.tables.items()},
        {key: figure for part in parts for key, figure in part.figures.items()},
        {key: finding for part in parts for key, finding in part.findings.items()},
        {key: value for part in parts for key, value in part.values.items()},
    )
