"""The scripts that store a run as the published one, and that compute the manual's figures from it."""

import subprocess
import sys
from pathlib import Path

from sdpbench import load_results

SCRIPTS = Path(__file__).parents[2] / "scripts"


def script(name, *arguments):
    return subprocess.run([sys.executable, SCRIPTS / name, *arguments], capture_output=True, text=True, check=False)


def test_the_figures_in_the_manual_are_those_of_the_published_tables():
    done = script("published-figures")
    assert done.returncode == 0, done.stderr
    assert done.stdout.split("\n\n")[0] in (SCRIPTS.parent / "README.md").read_text(encoding="utf-8")


def test_a_part_replaces_its_own_study_and_keeps_the_others(results, run, tmp_path):
    published = tmp_path / "published"
    old, kept, new = (
        run("csdp", name, 1 / 3, commit=commit) for name, commit in (("=old", "a"), ("=kept", "a"), ("new", "b"))
    )
    traces = {row.run_id: [{"iteration": 1, "seconds": 0.5, "error": 0.25}] for row in (old, kept)}
    first = [results([row], traces=traces, study=study) for row, study in ((old, "field"), (kept, "library"))]
    assert "several commits" not in script("publish-results", "--to", published, *first).stderr
    assert (
        "several commits: a, b"
        in script("publish-results", "--to", published, "--add", results([new], study="field")).stderr
    )

    found = load_results(published)
    assert list(found.runs.instance) == ["new", "=kept"] and list(found.runs.solve_seconds) == [1 / 3, 1 / 3]
    assert list(found.traces.run_id) == [kept.run_id]
    assert list(found.memberships.study) == found.manifest["studies"] == ["field", "library"]


def test_a_study_can_be_added_a_grid_at_a_time(results, run, tmp_path):
    published = tmp_path / "published"
    script("publish-results", "--to", published, results([run("csdp", "easy", 1)], study="field", part="sdp"))
    script("publish-results", "--to", published, "--add", results([run("csdp", "hard", 2)], study="field", part="hard"))

    found = load_results(published)
    joined = found.runs.merge(found.memberships, on="run_id")
    assert dict(zip(joined.part, joined.instance, strict=True)) == {"sdp": "easy", "hard": "hard"}
