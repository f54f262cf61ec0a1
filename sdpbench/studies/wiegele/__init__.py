"""Wiegele's lecture: its three tables, and the sizes at which interior-point methods stop being the choice."""

from sdpbench.studies.model import Analysis, StudyData
from sdpbench.studies.wiegele import crossover, sparse, theta, triangles


def analyse(data: StudyData) -> Analysis:
    parts = [module.analyse(data) for module in (sparse, triangles, theta, crossover)]
    return Analysis(
        {key: table for part in parts for key, table in part.tables.items()},
        {key: figure for part in parts for key, figure in part.figures.items()},
        {key: finding for part in parts for key, finding in part.findings.items()},
    )
