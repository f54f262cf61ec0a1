"""Baes and Bürgisser's Tables A.1 and A.2 and Figure 6.1, with the tuned method beside them."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.row import VERIFIED, Verdict
from sdpbench.studies.fits import slope
from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table, unpack
from sdpbench.studies.style import GREY, plot_times, solver_style

SIZE = ["m", "n"]
KEY = [*SIZE, "divisor"]
PRINTED = ["paper_seconds", "paper_ratio", "paper_theory", "paper_used"]
ORDER = 100
"""The n of Figure 6.1."""
STRONGEST = 256
ITERATION_COLUMNS = {
    "theory": "N_theory",
    "paper_theory": "N_theory (paper)",
    "used": "N_used",
    "paper_used": "N_used (paper)",
    "ratio": "optimality ratio",
    "paper_ratio": "optimality ratio (paper)",
}
FORMATS = {name: ".4f" if "ratio" in name else ",.0f" for name in ITERATION_COLUMNS.values()}


def analyse(data: StudyData) -> Analysis:
    runs, printed = _sized(data.runs), _printed(data)
    parts = {name: runs[runs["part"] == name] for name in ("interior", "accuracy", "tuned", "peers")}
    published = _published(runs, printed)
    tables, figures = {}, {}
    if len(published):
        tables = {"a1": _table_a1(published, parts["interior"]), "a2": _table_a2(published)}
        figures["figure-6-1"] = Figure(partial(_draw_times, published, parts, printed), (8.4, 4.0))
        figures["factors"] = Figure(partial(_draw_factors, published, printed))
    if len(parts["tuned"]):
        tables["tuned"] = _table_tuned(parts["tuned"], published, parts["peers"])
    findings = {
        "within-theory": _within_theory(published),
        "optimality-ratio": _optimality_ratio(published),
        "inverse-accuracy": _inverse_accuracy(parts["accuracy"]),
        "square-root": _square_root(published),
        "linear-in-m": _linear_in_m(published),
        "crossover": _crossover(published, parts["interior"]),
        "small-instance": _small_instance(published, parts["interior"]),
    }
    return Analysis(
        {key: table for key, table in tables.items() if len(table.frame)},
        figures,
        {key: finding for key, finding in findings.items() if finding},
    )


def _sized(runs: pd.DataFrame) -> pd.DataFrame:
    """Use the generator's m and n, and add `seconds`: a verified run's time, or the limit of one that was stopped."""
    solved = runs["verdict"].isin(VERIFIED)
    stopped = runs["time_limit"].where(runs["verdict"] == Verdict.TIME_LIMIT)
    sizes = {name: unpack(runs, "parameters", name) for name in SIZE}
    return runs.assign(**sizes, solved=solved, seconds=runs["solve_seconds"].where(solved, stopped).astype(float))


def _printed(data: StudyData) -> pd.DataFrame:
    full = pd.DataFrame(data.paper["table_a1"], columns=[*SIZE, "sedumi", *PRINTED]).assign(divisor=1)
    return pd.concat([full, pd.DataFrame(data.paper["table_a2"], columns=[*KEY, *PRINTED])], ignore_index=True)


def _published(runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each entry of the two tables, with the paper's figures."""
    bound = runs["upper_bound"].astype(float).groupby(runs["instance"]).transform("min")
    ours = runs.assign(
        divisor=(1 / unpack(runs, "options", "lipschitz_factor").astype(float).fillna(1.0)).round().astype(int),
        theory=unpack(runs, "extras", "n_theory").astype(float),
        used=runs["iterations"].astype(float).where(runs["solved"]),
        ratio=runs["lower_bound"].astype(float) / bound,
    )[runs["part"].isin(["table-a1", "table-a2", "table-a2-large"])]
    ours = ours.astype(dict.fromkeys(SIZE, int)).sort_values([*KEY, "seconds"]).drop_duplicates(KEY)
    return ours.merge(printed, on=KEY, how="left")


def _beside(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Add the fastest of the other runs on each instance, as `other`, `other_seconds` and `other_solved`."""
    fastest = others.dropna(subset="seconds").sort_values(["solved", "seconds"], ascending=[False, True])
    names = {"solver": "other", "seconds": "other_seconds", "solved": "other_solved"}
    columns = fastest.drop_duplicates("instance")[["instance", *names]].rename(columns=names)
    return rows.merge(columns, on="instance", how="left")


def _other_time(rows: pd.DataFrame) -> list[str | None]:
    times = zip(rows["other_seconds"], rows["other_solved"], strict=True)
    return [None if pd.isna(seconds) else f"{'' if solved else 'over '}{seconds:.3g}" for seconds, solved in times]


def _table_a1(published: pd.DataFrame, interior: pd.DataFrame) -> Table:
    rows = _beside(published[published["divisor"] == 1], interior)
    frame = rows[[*SIZE, "verdict", *ITERATION_COLUMNS, "seconds"]].rename(columns=ITERATION_COLUMNS)
    frame["CVXOPT seconds"] = _other_time(rows)
    frame["time / CVXOPT's"] = (rows["seconds"] / rows["other_seconds"]).where(rows["other_solved"].eq(True))
    frame["time / SeDuMi's (paper)"] = rows["paper_seconds"] / rows["sedumi"]
    return Table(frame, FORMATS | dict.fromkeys(["seconds", "time / CVXOPT's", "time / SeDuMi's (paper)"], ".3g"))


def _table_a2(published: pd.DataFrame) -> Table:
    rows = published[published["divisor"] > 1]
    rows = rows.assign(factor=[f"1/{divisor}" for divisor in rows["divisor"]])
    frame = rows[[*SIZE, "factor", "verdict", *ITERATION_COLUMNS, "seconds"]].rename(columns=ITERATION_COLUMNS)
    return Table(frame, FORMATS | {"seconds": ".3g"})


def _table_tuned(tuned: pd.DataFrame, published: pd.DataFrame, peers: pd.DataFrame) -> Table:
    tuned = tuned.sort_values([*SIZE, "seconds"]).drop_duplicates("instance")
    rows, plain = _beside(tuned, peers), _beside(tuned, published[(published["divisor"] == 1) & published["solved"]])
    own = rows["seconds"].where(rows["solved"])
    frame = rows[[*SIZE, "verdict", "iterations", "seconds"]].copy()
    frame["times faster than published"] = plain["other_seconds"] / own
    frame["fastest external solver"], frame["its seconds"] = rows["other"], _other_time(rows)
    frame["times faster than that"] = rows["other_seconds"] / own
    return Table(frame, {"seconds": ".3g", "times faster than published": ",.0f", "times faster than that": ",.0f"})


def _draw_times(published: pd.DataFrame, parts: dict[str, pd.DataFrame], printed: pd.DataFrame, canvas: Canvas) -> None:
    ours, theirs = canvas.subplots(1, 2, sharex=True)
    series = [
        (parts["interior"], "cvxopt at 1e-6"),
        (published[published["divisor"] == 1], "smoothing"),
        (published[published["divisor"] == STRONGEST], f"smoothing, L / {STRONGEST}"),
        (parts["tuned"], "smoothing-adaptive"),
    ]
    drawn = pd.concat([runs[runs["n"] == ORDER] for runs, _ in series if len(runs)])
    plot_times(ours, drawn, "m")
    names = {label: name for runs, name in series for label in runs["label"]}
    for line in ours.get_lines():
        line.set_label(names.get(line.get_label(), line.get_label()))
        if "L /" in str(line.get_label()):
            line.set_linestyle("--")
    paper = printed[printed["n"] == ORDER]
    full, strongest = paper[paper["divisor"] == 1], paper[paper["divisor"] == STRONGEST]
    theirs.plot(full["m"], full["sedumi"], ">-", color=GREY, label="SeDuMi")
    theirs.plot(full["m"], full["paper_seconds"], "o-", color=GREY, label="smoothing")
    theirs.plot(strongest["m"], strongest["paper_seconds"], "o--", color=GREY, label=f"smoothing, L / {STRONGEST}")
    for axes, title in ((ours, "This run"), (theirs, "The paper, on its own machine")):
        axes.set(xscale="log", yscale="log", xlabel="constraints m", ylabel="seconds", title=title)
        if axes.get_legend_handles_labels()[0]:
            axes.legend()


def _draw_factors(published: pd.DataFrame, printed: pd.DataFrame, canvas: Canvas) -> None:
    axes = canvas.subplots()
    for _, rows in printed.groupby(SIZE):
        (paper,) = axes.plot(rows["divisor"], rows["paper_used"], color=GREY, linewidth=0.8, alpha=0.6)
    paper.set_label("the paper's five instances")
    for number, ((m, n), rows) in enumerate(published.groupby(SIZE)):
        style = {**solver_style("smoothing"), "marker": "osDvp"[number % 5]}
        axes.plot(rows["divisor"], rows["used"], label=f"m = {m:,}, n = {n}", **style)
    divisors = sorted(set(printed["divisor"]))
    axes.set(xscale="log", yscale="log", xlabel="factor of the Lipschitz constant", ylabel="iterations")
    axes.set_xticks(divisors, ["1" if divisor == 1 else f"1/{divisor}" for divisor in divisors])
    axes.set_xticks([], minor=True)
    axes.legend()


def _failures(rows: pd.DataFrame) -> str:
    return "" if rows["solved"].all() else f"; {(~rows['solved']).sum()} of {len(rows)} runs not verified"


def _within_theory(published: pd.DataFrame) -> Finding | None:
    rows = published[published["divisor"] == 1]
    if not rows["solved"].any():
        return None
    share = rows["used"] / rows["theory"]
    text = f"between {share.min():.0%} and {share.max():.0%} of N_theory{_failures(rows)}"
    return Finding(text, bool((share <= 1).all()))


def _optimality_ratio(published: pd.DataFrame) -> Finding | None:
    if not published["solved"].any():
        return None
    ratio = published["ratio"].where(published["solved"])
    return Finding(f"{ratio.min():.4f} to {ratio.max():.4f}{_failures(published)}", bool((ratio >= 0.99).all()))


def _inverse_accuracy(accuracy: pd.DataFrame) -> Finding | None:
    rows = accuracy[accuracy["solved"] & (accuracy["iterations"].astype(float) > 0)]
    if rows["tol"].nunique() < 2:
        return None
    exponent = slope(1 / rows["tol"], rows["iterations"])
    return Finding(f"exponent {exponent:.2f}{_failures(accuracy)}", exponent <= 1.1)


def _square_root(published: pd.DataFrame) -> Finding | None:
    groups = published[published["used"] > 0].groupby(SIZE)
    exponents = [slope(1 / rows["divisor"], rows["used"]) for _, rows in groups if len(rows) >= 3]
    if not exponents:
        return None
    text = "exponent " + ", ".join(f"{exponent:.2f}" for exponent in exponents)
    return Finding(text, all(0.4 <= exponent <= 0.6 for exponent in exponents))


def _linear_in_m(published: pd.DataFrame) -> Finding | None:
    """Below m = 1,000 the eigendecompositions take most of the time, and the claim would hold for no good reason."""
    rows = published[(published["divisor"] == 1) & (published["n"] == ORDER) & published["solved"]].tail(2)
    if len(rows) < 2 or rows["m"].min() < 1000:
        return None
    exponent = slope(rows["m"], rows["seconds"])
    text = f"exponent {exponent:.2f} between m = {rows['m'].min():,} and m = {rows['m'].max():,}"
    return Finding(text, exponent <= 1.25)


def _crossover(published: pd.DataFrame, interior: pd.DataFrame) -> Finding | None:
    rows = _beside(published[(published["divisor"] == 1) & (published["n"] == ORDER)], interior)
    rows = rows.dropna(subset=["seconds", "other_seconds"])
    if not {1000, 10000} <= set(rows["m"]):
        return None
    ratio, finished = rows["seconds"] / rows["other_seconds"], rows["other_solved"].eq(True)
    if (~finished & (ratio >= 1)).any():  # CVXOPT was stopped too soon to tell
        return None
    as_claimed = ((ratio > 1) & finished).where(rows["m"] <= 1000, (ratio < 1) & rows["solved"])
    words = [
        f"{'' if done else 'under '}{value:.2g} at m = {m:,}"
        for value, done, m in zip(ratio, finished, rows["m"], strict=True)
    ]
    return Finding("smoothing's time over CVXOPT's: " + "; ".join(words), bool(as_claimed.all()))


def _small_instance(published: pd.DataFrame, interior: pd.DataFrame) -> Finding | None:
    small = published[(published["divisor"] == STRONGEST) & (published["n"] == 10) & published["solved"]]
    rows = _beside(small, interior).dropna(subset="other_seconds")
    if rows.empty:
        return None
    ours, theirs = rows.iloc[0][["seconds", "other_seconds"]]
    return Finding(f"{ours:.2g} s against CVXOPT's {theirs:.2g} s", bool(ours < theirs))
