"""Builds every page of the report."""

from os import PathLike
from pathlib import Path

from sdpbench.report.folder import Folder
from sdpbench.report.site import Site
from sdpbench.report.studies import find_studies, write_studies
from sdpbench.results.tables import load_results


def build_report(
    results_dir: str | PathLike[str],
    reports_dir: str | PathLike[str],
    shift: float = 1.0,
    asv_dir: str | PathLike[str] | None = None,
) -> Path:
    """Write the report of a results folder, and return the path of its front page."""
    results = load_results(Path(results_dir))
    with Folder(Path(reports_dir)) as folder:
        site = Site(folder, (), results.runs["label"])
        studies = find_studies(results)
        site.share(manifest=results.manifest)
        studies = write_studies(site, studies, results)
        site.page("index.html").write("index.html", studies=studies)
    return Path(reports_dir) / "index.html"
