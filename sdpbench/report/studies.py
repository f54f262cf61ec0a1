"""A page for each study, and the ledger of the papers' claims."""

import traceback
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import pandas as pd
from markupsafe import Markup

from sdpbench.report.enclosures import enclosure_sheet
from sdpbench.report.leaderboard import contests_by_tolerance
from sdpbench.report.sheet import Sheet
from sdpbench.report.site import Site, study_page, templates
from sdpbench.report.standings import Board
from sdpbench.results.order import natural
from sdpbench.results.repeats import records
from sdpbench.results.tables import Results
from sdpbench.studies.model import TOLERANCE, Analysis, Finding, StudyData
from sdpbench.workflow.studies import load_study, study_names


class StudyWarning(UserWarning):
    """A study's analysis or page failed. The rest of the report is built all the same."""


class Outcome(StrEnum):
    REPRODUCED = "reproduced"
    DIFFERS = "differs"
    UNDECIDED = "undecided"
    NOT_RUN = "not run at this scale"

    @classmethod
    def of(cls, finding: Finding | None) -> "Outcome":
        if finding is None:
            return cls.NOT_RUN
        if finding.holds is None:
            return cls.UNDECIDED
        return cls.REPRODUCED if finding.holds else cls.DIFFERS


MARGINS = {"paper": "the paper's", "ours": "ours"}
"""The ledger's words for a claim's `margin`: who chose the line between "reproduced" and "differs"."""
CAVEATS = {
    "results-in-view": "the rule was set with results in view",
    "estimated-bound": "it rests on an estimated bound",
    "only-not-violated": "the runs stay far from the bound, so they show only that it is not violated",
}
"""The ledger's words for a claim's `caveats`."""


@dataclass(frozen=True)
class Entry:
    """A claim's row in the ledger."""

    study: "Study"
    key: str
    statement: str
    paper: str
    rule: str
    ours: str | None
    outcome: Outcome
    margin: str | None
    caveats: tuple[str, ...]
    """The margin and the caveats are in the ledger's words."""


@dataclass(frozen=True)
class Study:
    name: str
    description: Mapping[str, Any]
    """The study's file."""
    runs: pd.DataFrame
    analysis: Analysis = field(default_factory=Analysis)
    failure: str | None = None
    enclosures: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return str(self.description.get("title", self.name))

    @property
    def is_paper(self) -> bool:
        return bool(self.description.get("citation") or self.description.get("claims"))

    @property
    def misprints(self) -> list[Mapping[str, Any]]:
        return list(self.description.get("misprints") or ())

    @property
    def claims(self) -> list[Entry]:
        entries = []
        for key, claim in (self.description.get("claims") or {}).items():
            found = self.analysis.findings.get(key)
            statement, paper, rule = (str(claim.get(name, "")) for name in ("statement", "paper", "rule"))
            ours = found.ours if found else None
            margin = MARGINS[claim["margin"]] if "margin" in claim else None
            caveats = tuple(CAVEATS[name] for name in claim.get("caveats") or ())
            entries.append(Entry(self, key, statement, paper, rule, ours, Outcome.of(found), margin, caveats))
        return entries


def write_studies(site: Site, studies: list[Study], results: Results, shift: float) -> list[Study]:
    """Analyse each study and write its page. Return the studies with their analyses."""
    done = []
    for study in studies:
        try:
            study = analysed(study, results, shift)
            _write(site, study, f"studies/{study.name}.html", shift)
        except Exception as error:  # hours of results should not be lost to one figure
            warnings.warn(f"the study {study.name} failed:\n{traceback.format_exc()}", StudyWarning, stacklevel=1)
            study = replace(study, failure=f"{type(error).__name__}: {error}")
            _write(site, study, "study.html", shift)
        done.append(study)
    return done


def find_studies(results: Results) -> list[Study]:
    """Return the studies that were selected, the papers' first. One that has no run stays, so its page can say why."""
    members, studies = results.memberships, []
    selected = {*results.manifest.get("studies", ()), *members["study"]}
    enclosures = {enclosure["instance"]: enclosure for enclosure in records(results.enclosures)}
    for name in selected.intersection(study_names()):
        parts = members.loc[members["study"] == name, ["run_id", "part"]].drop_duplicates()
        runs = results.runs.merge(parts, on="run_id")
        study = Study(name, load_study(name), runs, enclosures=enclosures)
        if len(study.runs) or study.description.get("grids"):
            studies.append(study)
    return sorted(studies, key=lambda study: (not study.is_paper, study.name))


def ledger_sheet(entries: list[Entry]) -> Sheet:
    rows = [
        (e.study.name, e.statement, e.paper, e.ours, e.rule, str(e.outcome), e.margin, "; ".join(e.caveats) or None)
        for e in entries
    ]
    return Sheet(("study", "claim", "the paper's figure", "ours", "rule", "outcome", "margin", "caveats"), rows)


def misprint_sheet(studies: list[Study]) -> Sheet:
    fields = ("where", "printed", "corrected", "evidence")
    rows = [
        (study.name, *(str(entry.get(name, "")) for name in fields)) for study in studies for entry in study.misprints
    ]
    return Sheet(("study", *fields), rows)


def analysed(study: Study, results: Results, shift: float) -> Study:
    """Return the study with its tables, figures and findings, if it has a module that makes them."""
    module = f"sdpbench.studies.{study.name.replace('-', '_')}"
    if find_spec(module) is None:
        return study
    traces = results.traces[results.traces["run_id"].isin(study.runs["run_id"])]
    paper, scale = study.description.get("paper") or {}, results.manifest.get("scale", "")
    data = StudyData(study.runs.copy(), traces, paper, scale, shift, study.enclosures)
    return replace(study, analysis=import_module(module).analyse(data))


def _write(site: Site, study: Study, template: str, shift: float) -> None:
    page, analysis = site.page(study_page(study.name)), study.analysis

    def table(key: str, caption: str = "") -> Markup:
        if key not in analysis.tables or analysis.tables[key].frame.empty:
            return page.part("absent", caption)
        return page.table(key, Sheet.of_table(analysis.tables[key]), caption)

    def figure(key: str, caption: str = "") -> Markup:
        return (
            page.figure(key, analysis.figures[key], caption)
            if key in analysis.figures
            else page.part("absent", caption)
        )

    def rankings(part: str) -> dict[float, list[Board]]:
        return contests_by_tolerance(records(study.runs[study.runs["part"] == part]), shift)

    page.write(
        templates().select_template([template, "study.html"]).name or template,
        study=study,
        values=analysis.values,
        tables=analysis.tables,
        figures=analysis.figures,
        table=table,
        figure=figure,
        rankings=rankings,
        ledger=ledger_sheet(study.claims),
        misprints=misprint_sheet([study]),
        runs=_run_sheet(study.runs),
        enclosures=enclosure_sheet(study.enclosures, study.runs["instance"]),
    )


def _run_sheet(runs: pd.DataFrame) -> Sheet:
    columns = {"part": "grid", "label": "solver", "solve_seconds": "seconds"}
    frame = runs[["part", "instance", "label", "tol", "verdict", "error", "iterations", "solve_seconds"]]
    rows = sorted(frame.itertuples(index=False, name=None), key=lambda row: [natural(str(name)) for name in row[:3]])
    formats = {"tol": TOLERANCE, "error": ".1e", "seconds": ".3g"}
    return Sheet([columns.get(name, name) for name in frame.columns], rows, formats)
