import pytest
from matplotlib.figure import Figure

from sdpbench import load_results
from sdpbench.results.row import Row
from sdpbench.results.tables import write_results
from sdpbench.studies.model import StudyData
from sdpbench.studies.speed import analyse


def test_speed_ups_of_a_case_worked_by_hand(tmp_path):
    def run(instance, solver, verdict, seconds):
        origin = "bundled" if solver == "auto" else "external"
        return Row(
            instance=instance, label=solver, origin=origin, verdict=verdict, solve_seconds=seconds, time_limit=16
        )

    rows = [
        *(run("a", "auto", "solved", 1), run("a", "csdp", "solved", 4), run("a", "scs", "inaccurate", 0.5)),
        *(run("b", "auto", "solved", 1), run("b", "csdp", "time_limit", 18), run("b", "scs", "crashed", 0.3)),
        *(run("c", "auto", "solved", 1), run("c", "csdp", "solved", 0.1)),
    ]
    write_results(tmp_path, rows, {}, [], {})
    results = load_results(tmp_path)
    analysis = analyse(StudyData(results.runs.assign(part="sdplib"), results.traces, {}, "paper"))
    summary = analysis.tables["summary"].frame.iloc[0]
    assert (summary["instances"], summary["peer stopped"], summary["least"], summary["greatest"]) == (2, 1, 4, 16)
    assert summary["geometric mean"] == pytest.approx(8)
    assert list(analysis.tables["counts"].frame["verified at 1e-6"]) == [3, 2, 0]
    analysis.figures["ratios"].draw(canvas := Figure())
    assert [label.get_text() for label in canvas.axes[0].get_yticklabels()] == ["auto on sdplib"]
