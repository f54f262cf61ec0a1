"""The studies' files: grids, claims and the papers' printed figures."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

from sdpbench.errors import InputError, unknown

CONFIG_FOLDER = Path(str(files("sdpbench.config")))


def study_names() -> list[str]:
    return sorted(path.stem for path in (CONFIG_FOLDER / "studies").glob("*.yaml"))


@cache
def load_study(name: str) -> dict[str, Any]:
    if name not in study_names():
        raise InputError(unknown("study", name, study_names()))
    study: dict[str, Any] = yaml.safe_load((CONFIG_FOLDER / "studies" / f"{name}.yaml").read_bytes())
    return study
