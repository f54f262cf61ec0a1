"""The project folder that a command runs in."""

from pathlib import Path

from sdpbench.catalog import Catalog
from sdpbench.sources import data_folder


def read_project(file: Path | None) -> tuple[Catalog, Path]:
    """Return the names and the data folder of the given config, or of the one beside a Snakefile that uses sdpbench."""
    if file is None and Path("Snakefile").is_file() and b"sdpbench" in Path("Snakefile").read_bytes():
        file = next((path for path in (Path("config.yaml"), Path("config/config.yaml")) if path.is_file()), None)
    if file is None or not _declares_names(file):
        return Catalog(), data_folder()
    from sdpbench.workflow.configuration import read_configuration

    configuration = read_configuration([file])
    return configuration.catalog(), data_folder(configuration["data"])


def _declares_names(file: Path) -> bool:
    """Checking a whole config takes longer than a small solve, so it is done only where the config matters."""
    from sdpbench.workflow.yaml_file import YamlFile

    values = YamlFile.read(file).values
    return any(value for key, value in values.items() if str(key).startswith(("own", "data")))
