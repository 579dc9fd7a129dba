"""fit, compare, families and datasets."""

import csv
import sys

import pytest

import lindley_pm as lp
from tests.cli.running import complaint, printed, record, run

FIT = "fit my.csv --family exponential --method mle"


def test_fit_as_json():
    result = record(run(FIT, "--json", "--interval", "wald-plain", "--level", "0.9"))
    keys = "family", "method", "status", "n", "n_events"
    assert [result[key] for key in keys] == ["exponential", "mle", "ok", 8, 6]
    assert result["params"] == pytest.approx({"lam": 0.3})
    assert result["loglik"] == pytest.approx(-13.223837)
    half_width = 1.644854 * 0.3 / 6**0.5
    expected = {"lower": 0.3 - half_width, "upper": 0.3 + half_width}
    assert result["intervals"]["lam"] == pytest.approx(expected, rel=1e-5)
    assert (result["interval"]["kind"], result["interval"]["level"]) == ("wald_plain", 0.9)


def test_fit_says_what_it_read():
    text = " ".join(printed(run(FIT, "--gof", "--seed", "1")).split())
    assert "column 'time'" in text and "'1' = failed; '0' = censored" in text
    assert "8 units: 6 failures, 2 right-censored" in text and "Parametric bootstrap" in text


def test_a_boundary_has_no_number():
    line = "fit failures50 --family quasi_lindley --method mle"
    result = record(run(line, "--json"))
    assert (result["status"], result["limits"]) == ("boundary", {"alpha": "inf"})
    assert result["params"]["alpha"] is None and result["intervals"]["alpha"]["upper"] is None
    assert "alpha -> inf" in printed(run(line))


@pytest.mark.parametrize("method", ["map", "em", "mom-lower", "mps", "quadrature"])
def test_each_kind_of_method_gives_the_library_fit(method):
    line = "fit quakes --family emdl --json --seed 1 --method"
    result = record(run(line, method, *["--eta", "0.1"] * (method == "map")))
    eta = 0.1 if method == "map" else None
    expected = lp.fit(lp.load_dataset("quakes"), "emdl", method, eta=eta, seed=1)
    assert result["params"] == expected.params


def test_the_reader_flags(folder):
    (folder / "odd.csv").write_text("a;b;code;k\n1,5;0,5;1;2\n4;1;2;3\n")
    line = "fit odd.csv --family exponential --method mle --json --time a --event code"
    assert "--failed" in complaint(run(line, "--entry", "b", "--count", "k"))
    result = record(run(line, "--entry", "b", "--count", "k", "--failed", "2"))
    assert result["params"]["lam"] == pytest.approx(3 / (2 * 1 + 3 * 3))


def test_a_doubt_about_a_column_is_never_lost(folder):
    (folder / "more.csv").write_text("time,pumps\n1.5,3\n2.5,1\n4,12\n")
    line = "fit more.csv --family exponential --method mle"
    assert "could hold counts" in " ".join(printed(run(line)).split())
    assert "could hold counts" in " ".join(run(line, "--json").stdout.split())


@pytest.mark.parametrize(("flag", "each"), [("", 1), ("--all-rows", 2)])
def test_compare_prints_a_table_a_conclusion_and_the_best_fit(flag, each):
    text = printed(run(f"compare carbon --family weibull --family lindley --method mle,mom {flag}"))
    rows = [line.split()[0] for line in text.splitlines() if " ok " in line]
    assert rows == ["weibull"] * each + ["lindley"] * each
    assert "predicts best" in text and "Interval: 95%" in text


def test_an_interval_that_the_best_fit_lacks_is_explained():
    line = "compare failures50 --family exponential --methods quadrature,mle --interval wald"
    assert "wald interval does not suit quadrature" in printed(run(line))
    assert record(run(line, "--json"))["best"]["interval"]["kind"] == "eti"


def test_compare_keeps_a_failed_row_in_json():
    result = record(run("compare my.csv --family weibull --method mom --json"))
    (row,) = result["table"]
    assert (row["status"], row["elpd"], result["best"]) == ("failed", None, None)


def test_the_table_has_the_interval_that_was_asked_for(folder):
    result = record(run(f"{FIT} --json --interval wald --level 0.8 --table t.csv"))
    (row,) = csv.DictReader((folder / "t.csv").read_text().splitlines())
    assert {key: float(row[key]) for key in ("lower", "upper")} == result["intervals"]["lam"]
    printed(run("compare my.csv --family gamma --method mle --table t.tex"))
    assert "gamma & mle & ok" in (folder / "t.tex").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such names")
def test_a_file_name_stays_text(folder):
    (folder / "my.csv").rename("<b>x.csv")
    line = "fit <b>x.csv --family exponential --method mle --report r.html"
    assert "<b>x.csv" in printed(run(line))
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x.csv" in page and "<b>x" not in page
    (folder / "<b>x.csv").rename("\x1b[31m.csv")
    assert "\x1b" not in printed(run("fit --family exponential --method mle", "\x1b[31m.csv"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no data"),
        ("time\n1\nnan\n3\n", "line 3"),
        ("time\n1\ninf\n3\n", "line 3"),
        ("time\n1\n-2\n3\n", "line 3"),
        ("time\n1\n0\n3\n", "line 3: the density of weibull at a time of exactly 0"),
        ("time\n2\n2\n", "distinct"),
        ("time,event\n1,0\n2,0\n", "right-censored"),
        ("time,event\n1,1\n2,7\n3,0\n", "line 3, column 'event'"),
    ],
)
@pytest.mark.parametrize("command", ["fit", "compare"])
def test_bad_data(folder, command, text, cause):
    (folder / "bad.csv").write_text(text)
    assert cause in complaint(run(command, "bad.csv", "--family", "weibull", "--method", "mle"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit my.csv", "--family"),
        ("fit my.csv --family weibul", "Did you mean 'weibull'"),
        ("fit my.csv --family gamma --method mom", "Methods that suit"),
        ("fit carbn --family gamma", "Did you mean carbon"),
        ("fit carbon --family gamma --time x", "is for files"),
        ("fit . --family gamma", "Cannot read"),
        (f"{FIT} --eta 2", "applies to map"),
        (f"{FIT} --seed x", "--seed"),
        ("compare my.csv --method mle --ic waic", "applies to nuts and quadrature"),
        ("compare my.csv --colour", "--colour"),
        ("rank my.csv", "rank"),
    ],
)
def test_bad_arguments(line, cause):
    assert cause in complaint(run(line))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--report nowhere/r.html", "no folder"),
        ("--report .", "names a folder"),
        ("--report my.csv", "already in use"),
        ("--table t.txt", ".csv or .tex"),
        ("--level 95", "--level"),
        ("--method mle --interval hdi", "does not suit mle"),
    ],
)
@pytest.mark.parametrize("command", ["fit", "compare"])
def test_what_cannot_be_delivered_is_refused_before_fitting(monkeypatch, command, flags, cause):
    monkeypatch.setattr(lp, command, lambda *_, **__: pytest.fail("The work was started."))
    assert cause in complaint(run(f"{command} my.csv --family gamma {flags}"))


def test_the_catalogues():
    for command, names in {"families": lp.list_families(), "datasets": lp.list_datasets()}.items():
        assert [item["name"] for item in record(run(command, "--json"))] == names
        text = printed(run(command))
        assert all(name in text for name in names)
    assert "Proschan (1963)" in printed(run("datasets"))
    assert printed(run("--version")) == f"lindley-pm {lp.__version__}\n"
