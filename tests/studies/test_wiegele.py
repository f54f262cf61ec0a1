"""The analysis of Wiegele's lecture, on runs made up so that each outcome is known."""

import math
from importlib.resources import files

import pytest
import yaml
from matplotlib.figure import Figure

from sdpbench import load_results
from sdpbench.results.row import Row
from sdpbench.results.tables import write_results
from sdpbench.studies.model import StudyData
from sdpbench.studies.wiegele import analyse

STUDY = yaml.safe_load((files("sdpbench.config") / "studies/wiegele.yaml").read_text(encoding="utf-8"))


def run(part, solver, instance, trace=None, **fields):
    fields = {"verdict": "solved", "solve_seconds": 1.0, "time_limit": 15.0, **fields}
    row = Row(run_id=f"{part} {solver} {instance}", solver=solver, label=solver, instance=instance, **fields)
    quantity, values = trace or ("", [])
    return part, row, [{"iteration": k, "seconds": k, quantity: value} for k, value in enumerate(values)]


def analysed(folder, runs):
    write_results(folder, [row for _, row, _ in runs], {row.run_id: trace for _, row, trace in runs}, [], {})
    results = load_results(folder)
    parts = [part for part, _, _ in runs]
    analysis = analyse(StudyData(results.runs.assign(part=parts), results.traces, STUDY["paper"], "paper"))
    for figure in analysis.figures.values():
        figure.draw(Figure())
    return analysis


def lecture(holds):
    """Runs that bear out every claim, or none."""
    verdict, quick = ("solved", 1.0) if holds else ("inaccurate", 5.0)
    sparse = {"n": 20000, "m": 20000, "parameters": {"degree": 20}, "cut": 131000}
    gaps = [0.5, 1e-2, 1e-4, *[1e-5] * (9 if holds else 0), 1e-6]
    bounds = [629.16, 580, 571, 570, 570] if holds else [629.16, 629, 628, 600, 580]
    size = 800 + 4 * math.comb(800, 3)
    triangles = {"n": size, "m": size, "parameters": {"graph": "gset/G11.txt"}, "extras": {"initial_bound": 629.16}}
    triangles |= {"cut": 560, "upper_bound": bounds[-1], "verdict": "inaccurate" if holds else "solved"}
    return [
        run("sparse", "spectral-bundle", "a", verdict=verdict, upper_bound=143143, **sparse),
        run("sparse", "low-rank", "a", upper_bound=143000, **sparse),
        run("convergence", "spectral-bundle", "b", ("error", gaps), n=2000),
        run("triangles-50", "bundle", "c", ("upper_bound", bounds), **triangles),
        run("theta", "boundary-point", "theta/theta82.dat-s", n=400, m=23872),
        run("theta", "boundary-point", "d", n=400, m=39862, parameters={"n": 400}, solve_seconds=1.2 * quick),
        run("theta", "boundary-point", "e", n=800, m=127600, parameters={"n": 800}, verdict=verdict),
        run("growing-n", "csdp", "f", n=1000, m=1000, solve_seconds=12.0),
        run("growing-n", "spectral-bundle", "f", n=1000, m=1000, solve_seconds=quick),
        run("growing-m", "csdp", "g", n=200, m=10001, verdict="time_limit", solve_seconds=None),
        run("growing-m", "boundary-point", "g", n=200, m=10001, verdict=verdict),
    ]


@pytest.mark.parametrize("holds", [True, False])
def test_every_claim_is_decided_and_can_go_either_way(tmp_path, holds):
    findings = analysed(tmp_path, lecture(holds)).findings
    assert {key: finding.holds for key, finding in findings.items()} == dict.fromkeys(STUDY["claims"], holds)


def test_tables_set_our_figures_beside_the_lectures(tmp_path):
    tables = {key: table.frame for key, table in analysed(tmp_path, lecture(True)).tables.items()}
    assert list(tables["sparse"].iloc[0][["bound", "bound (paper)"]]) == [143.143, 143.3]
    assert tables["sparse-cost"]["bound over low-rank's (%)"].item() == pytest.approx(0.1)
    G11 = tables["triangles"].iloc[0]
    assert G11["n"] == 800
    assert G11["initial gap (%)"] == pytest.approx(G11["initial gap (paper)"], abs=0.01)
    assert G11["bound (paper, implied)"] == pytest.approx(572.7, abs=0.05)
    assert list(tables["theta"]["graph"][:2]) == ["theta82", "random stand-in for theta83"]
    assert list(tables["crossover"]["ratio"]) == [12, 15]
    assert list(tables["crossover"]["timed out"]) == ["", "yes"]


def test_no_runs(tmp_path):
    analysis = analysed(tmp_path, [])
    assert not (analysis.tables or analysis.figures or analysis.findings)


@pytest.mark.parametrize("verdict", ["crashed", "unavailable"])
def test_failed_runs_confirm_nothing(tmp_path, verdict):
    runs = [
        run(part, row.solver, row.instance, n=row.n, m=row.m, parameters=row.parameters, verdict=verdict)
        for part, row, _ in lecture(True)
    ]
    assert not any(finding.holds for finding in analysed(tmp_path, runs).findings.values())


def test_inferred_degrees_explain_the_printed_bounds():
    for row in STUDY["paper"]["sparse"]:
        expected = row["n"] * (row["degree"] / 4 + row["degree"] ** 0.5 / 2)
        assert 1000 * row["bound"] == pytest.approx(expected, rel=0.011)
