"""The flags that ask a question, and those for formulas and fixed values."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lindley_pm as lp
from tests.cli.running import complaint, printed, record, run

GROUPS = "fit remission --family exponential --method mle --formula group"


def figures(row):
    return [row[name] for name in ("estimate", "lower", "upper")]


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_the_answer_as_json(command):
    asked = "--at 1,2 --quantiles 0.2 --forecast 3 --unit days --level 0.9 --json"
    result = record(run(f"{command} my.csv --family exponential --method quadrature {asked}"))
    rows = {(row["what"], row["at"]): row for row in result["predictions"]}
    assert list(rows) == [*(("quantile", p) for p in (0.01, 0.1, 0.2, 0.5)), ("sf", 1), ("sf", 2)]
    rates = stats.gamma.ppf([0.5, 0.95, 0.05], 6, scale=1 / 20)
    assert_allclose(figures(rows["sf", 2]), np.exp(-2 * rates), rtol=1e-3)
    assert_allclose(figures(rows["quantile", 0.2]), -np.log(0.8) / rates, rtol=1e-3)
    assert rows["quantile", 0.01]["beyond_data"] and not rows["quantile", 0.5]["beyond_data"]
    (ahead,) = result["forecast"]
    assert_allclose(figures(ahead), [2 * (1 - (20 / 23) ** 6), 0, 2], rtol=1e-3)
    assert (ahead["horizon"], result["unit"]) == (3, "days")
    assert result.get("weights") == ({"exponential": 1} if command == "compare" else None)


def test_the_answer_comes_first_and_reaches_the_report(folder):
    line = "compare my.csv --families exponential,lindley --method quadrature --unit days"
    text = " ".join(printed(run(line, "--forecast", "1", "--report", "r.html")).split())
    assert text.startswith("One unit in ten fails by") and "This averages 2 families" in text
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "within 1 day " in text and "within 1 day " in page
    assert "left out." not in page and "could not be computed" not in page


def test_a_formula_with_settings():
    result = record(run(f"{GROUPS} --setting group=placebo --setting group=6-MP --json"))
    # Each group's mean life is its time on test over its failures.
    means = {"placebo": 182 / 21, "6-MP": 359 / 9}
    medians = {
        r["setting"]["group"]: r["estimate"] for r in result["predictions"] if r["at"] == 0.5
    }
    assert medians == pytest.approx({name: np.log(2) * mean for name, mean in means.items()})
    ratio = result["time_ratios"]["group[T.placebo]"]["estimate"]
    assert (result["formula"], ratio) == ("group", pytest.approx(means["placebo"] / means["6-MP"]))
    assert f"group[T.placebo] {ratio:.5g}" in " ".join(printed(run(GROUPS)).split())


def test_repeated_formulas_join_in_fit_and_compete_in_compare():
    flags = "remission --family weibull --method mle --json --formula"
    joined = record(run(f"fit {flags} group --formula alpha=group"))
    assert {"alpha:group[T.placebo]", "beta:group[T.placebo]"} < set(joined["params"])
    table = record(run(f"compare {flags} group --formula 1"))["table"]
    assert [row["formula"] for row in table] == ["group", "1"]


@pytest.mark.parametrize("line", ["fit --fix alpha=1", "compare --fix weibull.alpha=1"])
def test_a_fixed_value(line):
    result = record(run(f"{line} my.csv --family weibull --method mle --json"))
    assert "best" not in result or "With fixed values: weibull (alpha = 1)." in result["notes"]
    result = result.get("best", result)
    assert (result["fixed"], result["params"]) == ({"alpha": 1}, pytest.approx({"beta": 20 / 6}))


def test_names_and_levels_stay_text(folder):
    name, levels = "=<i>$a_$", ["-1+<b>\x1b[1m", "@$\\x{$"]
    with open("odd.csv", "w", newline="") as file:
        rows = [[t, levels[t % 2]] for t in range(1, 9)]
        csv.writer(file).writerows([["time", name], *rows])
    flags = "--formula", f"`{name}`", "--setting", f"`{name}`={levels[1]}"
    done = run("fit odd.csv --family exponential --method mle --report r.html", *flags)
    assert levels[1] in printed(done)
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;" in page and "<i>" not in page and "figure is left out" not in page
    result = lp.fit(lp.read_lifetimes("odd.csv"), "exponential", "mle", formula=f"`{name}`")
    table = result.predict("mean", covariates={name: levels})
    lp.write_table(table, "t.csv")
    header, *rows = csv.reader((folder / "t.csv").read_text().splitlines())
    assert [header[0], rows[0][0], rows[1][0]] == [f"'{text}" for text in (name, *levels)]
    lp.write_table(table, "t.tex")
    assert r"@\$\textbackslash{}x\{\$ &" in (folder / "t.tex").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("my.csv --quantiles 10", "between 0 and 1"),
        ("my.csv --at soon", "--at takes numbers"),
        ("my.csv --forecast=-1", "not negative"),
        ("carbon --forecast 1", "still running"),
        ("my.csv --fix alpha", "NAME=VALUE"),
        ("remission --setting group=placebo", "needs a fit with a formula"),
        ("remission --formula group --setting gruop=placebo", "Did you mean 'group'"),
        ("remission --formula group --setting group=aspirin", "aspirin"),
        ("motorettes --formula celsius --setting celsius=hot", "takes numbers"),
        ("remission --formula __import__('os').getcwd()", "formula"),
    ],
)
@pytest.mark.parametrize("command", ["fit", "compare"])
def test_what_cannot_be_answered_is_refused_before_fitting(monkeypatch, command, flags, cause):
    monkeypatch.setattr(lp, command, lambda *_, **__: pytest.fail("The work was started."))
    assert cause in complaint(run(f"{command} --family weibull {flags}"))
