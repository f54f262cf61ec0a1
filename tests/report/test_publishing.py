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


def test_a_part_replaces_its_own_instances_and_keeps_the_others(results, run, tmp_path):
    published = tmp_path / "published"
    old = [run(solver, "=again", 2.0, commit="a") for solver in ("csdp", "sdpa")]
    sibling, foreign = run("csdp", "sibling", 1 / 3, commit="a"), run("csdp", "=again", 1 / 3, commit="a")
    traces = {row.run_id: [{"iteration": 1, "seconds": 0.5, "error": 0.25}] for row in (*old, foreign)}
    first = results([*old, sibling], traces=traces, study="field"), results([foreign], traces=traces, study="library")
    assert "several commits" not in script("publish-results", "--to", published, *first).stderr

    new = run("csdp", "=again", 1 / 3, commit="b")
    added = script("publish-results", "--to", published, "--add", results([new], study="field"))
    assert "several commits: a, b" in added.stderr

    found = load_results(published)
    assert list(found.runs.run_id) == list(found.memberships.run_id) == [new.run_id, sibling.run_id, foreign.run_id]
    assert list(found.runs.instance) == ["=again", "sibling", "=again"] and set(found.runs.solve_seconds) == {1 / 3}
    assert list(found.traces.run_id) == [foreign.run_id]
    assert found.manifest["studies"] == ["field", "library"]
