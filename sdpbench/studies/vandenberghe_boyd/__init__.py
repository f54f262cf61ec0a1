"""Vandenberghe and Boyd's experiments with potential reduction, and the pictures that explain the method."""

from sdpbench.studies.model import Analysis, StudyData, merged

from .centring import centring
from .convergence import certificate, trajectories
from .drops import drops
from .methods import side_by_side, variants
from .pictures import pictures
from .settings import settings
from .sizes import sizes


def analyse(data: StudyData) -> Analysis:
    parts = (pictures, certificate, trajectories, centring, sizes, side_by_side, settings, drops, variants)
    once = data.without_repeats()
    return merged([part(once) for part in parts])
