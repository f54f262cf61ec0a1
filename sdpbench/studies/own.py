"""A user's own solvers and instances, side by side."""

from sdpbench.studies.comparison import compare_times
from sdpbench.studies.model import Analysis, StudyData


def analyse(data: StudyData) -> Analysis:
    return compare_times(data.runs)
