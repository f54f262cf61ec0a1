"""A solver against the fastest rival on each instance, on cases worked by hand."""

from dataclasses import asdict

import pandas as pd
import pytest

from sdpbench.results.rivals import find_lead, mean_speed_up


@pytest.fixture
def rows(run):
    """The limit is 10 s. Our times are 1 s unless they are given."""

    def ours(instance, seconds=1.0, verdict="solved", **fields):
        return run("auto", instance, seconds, verdict, origin="bundled", **fields)

    return [
        *(ours("won"), run("csdp", "won", 8), run("sdpa", "won", 9), run("scs", "won", 0.1, "inaccurate")),
        *(ours("lost"), run("csdp", "lost", 4), run("sdpa", "lost", 0.5), run("low-rank", "lost", 0.01)),
        *(ours("only ours", 0.625), run("csdp", "only ours", 0.2, "inaccurate")),
        *(ours("only theirs", 0.1, "inaccurate"), run("csdp", "only theirs", 2.5)),
        *(ours("neither", None, "time_limit"), run("csdp", "neither", None, "time_limit")),
        *(ours("brief", 0.001), run("csdp", "brief", 0.05)),
        *(ours("ill-posed", ill_posed=True), run("csdp", "ill-posed", 9, ill_posed=True)),
        *(ours("unmet"), run("csdp", "unmet", None, "not_applicable")),
    ]


def test_the_means_count_what_they_say(rows):
    lead = find_lead(map(asdict, rows), "auto")
    assert [duel.instance for duel in lead.both_verified] == ["lost", "won"]
    assert mean_speed_up(lead.both_verified) == pytest.approx((8 * 0.5) ** (1 / 2))
    assert mean_speed_up(lead.one_verified) == pytest.approx((8 * 0.5 * 16 * 0.25) ** (1 / 4))
    assert mean_speed_up(lead.with_ill_posed) == pytest.approx((8 * 0.5 * 9) ** (1 / 3))
    assert lead.verified == (5, 5) and len(lead.duels) == 7 and lead.unmet == ["unmet"]
    assert [duel.instance for duel in lead.lost] == ["lost", "only theirs"]
    assert lead.fastest_rivals == [("csdp", 4), ("sdpa", 1)] and lead.rivals == ["csdp", "scs", "sdpa"]


def test_where_no_rival_passes_the_most_accurate_one_is_named(rows, run, report):
    rows.append(run("sdpa", "only ours", 3.0, "inaccurate", error=2e-6))
    misses = {duel.instance: duel.nearest_miss for duel in find_lead(map(asdict, rows), "auto").duels}
    assert [instance for instance, miss in misses.items() if miss] == ["only ours"]
    table = pd.read_csv(
        report(rows, study="field", part="sdp") / "files/studies/field.sdp-external.csv", index_col="instance"
    )
    assert list(table.loc["only ours", ["nearest miss", "its error", "its seconds"]]) == ["sdpa", 2e-6, 3.0]


def test_a_rival_that_fails_most_of_its_repeats_is_not_verified(run):
    rows = [run("auto", "p", 1, origin="bundled"), run("csdp", "p", 0.5), *[run("csdp", "p", 0.5, "inaccurate")] * 2]
    (duel,) = find_lead(map(asdict, rows), "auto").duels
    assert not duel.rival.verified and duel.speed_up == 10


def test_start_up_can_change_the_rival_and_the_outcome(run, report):
    rows = [
        run("auto", "p", 0.5, origin="bundled", startup_seconds=1.5),
        run("sedumi", "p", 1.0, startup_seconds=2.0),
        run("csdp", "p", 1.5, startup_seconds=0.0),
        run("scs", "p", 0.1, "inaccurate", startup_seconds=0.0),
    ]
    lead = find_lead(map(asdict, rows), "auto")
    assert (mean_speed_up(lead.both_verified), lead.mean_with_start_up) == pytest.approx((1.0 / 0.5, 1.5 / 2.0))
    page = (report(rows, study="field", part="sdp") / "studies/field.html").read_text()
    assert "start-up added to its time, the factor is 0.75." in page

    unrecorded = [run("auto", "q", 1, origin="bundled"), run("csdp", "q", 2)]
    assert find_lead(map(asdict, rows + unrecorded), "auto").mean_with_start_up is None


@pytest.mark.filterwarnings("error::sdpbench.report.studies.StudyWarning")
@pytest.mark.parametrize(("study", "part"), [("speed", "gset"), ("library", "sdplib"), ("field", "sdp")])
def test_each_study_states_the_lead_with_its_losses(report, rows, study, part):
    page = " ".join((report(rows, study=study, part=part) / f"studies/{study}.html").read_text().split())
    assert "On the 2 where both are, it is <strong>2.0 times</strong>" in page
    assert "may be ill-posed, both are verified on 3, and the factor is 3.3." in page
    assert "It is beaten on lost, only theirs." in page and "one side did not take them: unmet." in page
