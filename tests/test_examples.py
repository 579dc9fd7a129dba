"""Run each script in examples/ from its command line, small, and check what it finds."""

import contextlib
import io
import json
import runpy
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from lindley_pm.families import registry

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
REFERENCE = json.loads((ROOT / "tests" / "reference" / "fits.json").read_text())
REPLICATIONS = {
    "posterior_inference": 40,
    "map_against_mle": 200,
    "model_selection": 4,
    "new_variant": 10,
    "papers/hamada": 100,
    "papers/kadic": 50,
    "papers/qoshja": 300,
    "papers/yilmaz": 50,
}
FIRST_PARAMETER = {"hamada": "alpha", "kadic": "lam", "qoshja": "theta", "yilmaz": "theta"}
HELPERS = ["papers/side_by_side"]


@cache
def run(name):
    """Return the script's results and what it printed."""
    script, printed = EXAMPLES / f"{name}.py", io.StringIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(printed),
    ):
        patch.chdir(folder)
        patch.setattr(registry, "_registry", dict(registry._registry))
        patch.syspath_prepend(script.parent)
        patch.setattr("sys.argv", [str(script), "--replications", str(REPLICATIONS[name])])
        results = runpy.run_path(str(script), run_name="__main__")["results"]
        results["written"] = {path.name: path.read_text() for path in Path(folder).iterdir()}
    return results, printed.getvalue()


def results(name):
    return run(name)[0]


def reference(data, family, method, eta=1.0):
    (row,) = (
        row
        for row in REFERENCE
        if (row["data"], row["family"], row["method"]) == (data, family, method)
        and row.get("eta", 1.0) == eta
    )
    return row


def assert_matches(found, expected, names):
    assert {k: found[k] for k in names} == pytest.approx({k: expected[k] for k in names}, rel=1e-5)


def test_every_script_is_run():
    found = [p.relative_to(EXAMPLES).with_suffix("").as_posix() for p in EXAMPLES.rglob("*.py")]
    assert sorted(found) == sorted([*REPLICATIONS, *HELPERS])


@pytest.mark.parametrize("name", REPLICATIONS)
def test_the_size_comes_from_the_command_line(name):
    assert any(f" {REPLICATIONS[name]} {what}" in run(name)[1] for what in ("samples", "repl"))


@pytest.mark.parametrize(("key", "share"), [("grid", 0.001), ("nuts", 0.1)])
def test_the_posterior_matches_the_reference(key, share):
    fit = results("posterior_inference")[key]
    assert fit.status == "ok"
    for name, (lower, upper) in fit.interval().iterrows():
        expected = np.log(reference("failures50", "quasi_lindley", "posterior")[name])
        found = np.log([lower, fit.params[name], upper])
        assert np.abs(found - expected).max() < share * np.ptp(expected)


def test_the_posterior_predicts_the_data_and_its_intervals_cover():
    found = results("posterior_inference")
    # The sample's median, and its shares beyond 4, 13 and 26 weeks.
    assert found["life"].loc[0.5, "lower"] < 5.32 < found["life"].loc[0.5, "upper"]
    observed = np.array([30, 10, 2]) / 50
    assert ((found["survival"]["lower"] < observed) & (observed < found["survival"]["upper"])).all()
    error = np.sqrt(0.95 * 0.05 / found["study"].replications)
    assert (found["study"].table["coverage"] > 0.95 - 4 * error).all()


def test_map_exists_where_the_mle_does_not():
    fits = results("map_against_mle")["fits"]
    assert [fit.status for fit in fits.values()] == ["boundary", "ok", "ok"]
    for method, fit in fits.items():
        expected = reference("failures20", "nadarajah_haghighi", method)
        names = ["loglik"] if method == "mle" else ["loglik", "alpha", "lam"]
        assert_matches({**fit.params, "loglik": fit.loglik}, expected, names)


def test_map_beats_the_mle_in_small_samples_only():
    table = results("map_against_mle")["study"].table.query("parameter == 'alpha'")
    ok = table.pivot(index="n", columns="method", values="ok")
    error = table.pivot(index="n", columns="method", values="median_abs_error")
    assert (ok["map"] == 1).all()
    assert ok.loc[20, "mle"] < 0.9
    assert error.loc[20, "map"] < 0.75 * error.loc[20, "mle"]
    assert error.loc[500, "map"] == pytest.approx(error.loc[500, "mle"], rel=0.25)


@pytest.mark.parametrize("ic", ["loo", "waic"])
def test_the_ranking_matches_the_reference(ic):
    found = results("model_selection")
    elpd = found["rankings"][ic].table.set_index("family")["elpd"]
    assert list(elpd.index) == ["lie1", "lisl1", "lindley_exponential", "lindley"]
    for family in elpd.index[:3]:
        expected = reference("carbon", family, "posterior")[f"elpd_{ic}"]
        assert elpd[family] == pytest.approx(expected, abs=0.005)
    # The Lindley law is some 38 behind, so it never wins a sample from the best one.
    assert found["winners"][ic].isin(elpd.index[:3]).sum() == REPLICATIONS["model_selection"]


@pytest.mark.parametrize("paper", ["hamada", "kadic", "qoshja", "yilmaz"])
def test_each_published_row_is_rerun(paper):
    table = results(f"papers/{paper}")["studies"]
    assert len(table) == len((EXAMPLES / "papers" / f"{paper}.csv").read_text().splitlines()) - 1
    mse = table["rmse"] ** 2 if paper == "yilmaz" else table["mse"]
    assert table["mean"].notna().all() and (mse > 0).all()
    # Each mean belongs to its row: its distance from that row's truth is within the error.
    for row, error in zip(table.itertuples(), mse, strict=True):
        truth = float(row.truth.split()[row.parameter != FIRST_PARAMETER[paper]])
        assert (row.mean - truth) ** 2 <= error, row


def test_hamada_applications_match_the_reference():
    tables = results("papers/hamada")["applications"]
    for (data, method, eta), table in tables.items():
        family = "quasi_lindley" if data == "failures50" else "nadarajah_haghighi"
        names = ["loglik"] if method == "mle" else table.index
        assert_matches(table["ours"], reference(data, family, method, eta or 1.0), names)
        assert (table.loc["alpha", "ours"] == np.inf) == (method == "mle")
    assert tables["failures50", "mle", None].loc["theta", "ours"] == pytest.approx(0.127862, 2e-5)
    # The log-likelihood at the paper's estimates, from the density written out.
    times = np.loadtxt(ROOT / "lindley_pm" / "data" / "sets" / "failures20.csv", skiprows=1)
    for key in [("failures20", "mle", None), ("failures20", "map", 1.0)]:
        alpha, lam, loglik = tables[key]["paper"]
        base = 1 + lam * times
        density = alpha * lam * base ** (alpha - 1) * np.exp(1 - base**alpha)
        assert loglik == pytest.approx(np.log(density).sum())


def test_hamada_study_follows_the_information_and_not_the_paper():
    table = results("papers/hamada")["studies"]
    row = table.query("table == 6 and eta == 2.4 and parameter == 'alpha'").squeeze()
    assert row["asymptotic"] == pytest.approx(0.041, abs=5e-4)
    assert row["mse"] > 50 * row["paper_mse"]
    assert row["ok"] < 0.5
    row = table.query("table == 3 and n == 100 and parameter == 'theta'").squeeze()
    assert abs(row["mse"] - row["asymptotic"]) < 4 * row["se"]


def test_kadic_applications():
    tables = results("papers/kadic")["applications"]
    for family in ("lie1", "lisl1", "generalized_exponential"):
        assert tables["carbon", family, "mle"]["diff"].abs().max() < 5e-4
    for family in ("lie2", "generalized_exponential"):
        table = tables["aircon", family, "mle"]
        assert_matches(table["ours"], reference("aircon", family, "mle"), ["theta", "loglik"])
        assert 0 < table.loc["loglik", "diff"] < 0.02
    for data, family in [("carbon", "lie1"), ("aircon", "lie2")]:
        expected = reference(data, family, "mle")
        assert_matches(tables[data, family, "em"]["ours"], expected, ["lam", "theta"])


def test_kadic_table_1_reproduces():
    table = results("papers/kadic")["studies"].query("table == 1")
    # The Monte Carlo errors that near-normal estimates with the paper's MSE would have.
    size = REPLICATIONS["papers/kadic"]
    assert (table["mean_diff"].abs() < 4 * np.sqrt(table["paper_mse"] / size)).all()
    assert (table["mse_diff"].abs() < 4 * table["paper_mse"] * np.sqrt(2 / size)).all()
    large = table.query("n == 200")
    np.testing.assert_allclose(large["asymptotic"], large["paper_mse"], rtol=0.1)


def test_qoshja_study_follows_the_information_and_not_the_paper():
    table = results("papers/qoshja")["studies"].query("n == 50 and method == 'mle'")
    theta, lam = (table.set_index("parameter").loc[name] for name in ("theta", "lam"))
    assert theta["asymptotic"] == pytest.approx(0.349, abs=5e-4)
    # At n = 50 the MLE of theta is still skewed, so its MSE lies above the limit.
    assert theta["paper_mse"] < theta["asymptotic"] < theta["mse"] < 2 * theta["asymptotic"]
    assert abs(lam["mse"] - lam["asymptotic"]) < 4 * lam["se"]


def test_yilmaz_applications_reproduce_to_the_printed_digits():
    found = results("papers/yilmaz")
    for data in ("wheaton", "coal", "quakes"):
        for name, row in found["applications"][data, "emdl"].iterrows():
            decimals = len(str(row["paper"]).split(".")[1])
            assert round(row["ours"], decimals) == row["paper"], (data, name)
    rival = found["applications"]["quakes", "exponential_geometric"]
    assert rival.loc["ks", "ours"] == pytest.approx(0.0747, abs=5e-5)
    np.testing.assert_allclose(found["information"]["ours"], [1.7622, -3.4018, 8.0645], atol=1e-4)


def test_yilmaz_study_follows_the_information():
    table = results("papers/yilmaz")["studies"].query("n == 100 and truth == '0.6 1'")
    rows = table.query("method in ('mle', 'em')")
    assert len(rows) == 4
    assert ((rows["rmse"] - rows["asymptotic"]).abs() < 4 * rows["se"]).all()


def test_the_new_variant_is_ranked_studied_and_exported():
    found, name = results("new_variant"), "marshall_olkin_power_lindley"
    table = found["ranking"].table.set_index("family")
    assert len(table) == 32 and set(table["status"]) == {"ok", "boundary"}
    # It nests both of these.
    assert table.loglik[name] > table.loglik[["power_lindley", "marshall_olkin_lindley"]].max()
    assert set(found["study"].table["parameter"]) == {"alpha", "baseline_alpha", "theta"}
    assert set(found["written"]) == {f"{name}_ranking.tex", f"{name}_study.tex"}
    assert name.replace("_", r"\_") in found["written"][f"{name}_ranking.tex"]
