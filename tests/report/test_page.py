"""The HTML report: its content, its escaping, and how it is written."""

import base64
import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy import stats

import lindley_pm as lp
from lindley_pm.report import pictures
from tests.report.drawing import comparison, fitted, study


class Read(HTMLParser):
    """A page as a browser reads it: its tags, and the text of each section."""

    def __init__(self, path):
        super().__init__()
        self.html, self.tags, self.sections = path.read_text(encoding="utf-8"), [], {"": ""}
        self.feed(self.html)
        self.text = " ".join(self.sections.values())
        self.images = [attrs["src"] for tag, attrs in self.tags if tag == "img"]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if data.strip() and self.lasttag == "h2":
            self.sections[data] = ""
        elif data.strip():
            self.sections[next(reversed(self.sections))] += f" {data.strip()}"


@pytest.fixture
def report(tmp_path):
    def write(result, **options):
        lp.write_report(result, tmp_path / "out.html", **options)
        page = Read(tmp_path / "out.html")
        assert "Warning while" not in page.text
        return page

    return write


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes most of a page's time."""
    monkeypatch.setattr(pictures, "picture", lambda caption, *_: pictures.Picture(caption))


def test_a_boundary_fit_stands_beside_the_map_and_the_posterior(report):
    fit = fitted("failures50", "quasi_lindley")
    page = report(fit)
    assert list(page.sections)[1:] == [
        "Answer",
        "Conclusion",
        "What was read",
        "The answer in pictures",
        "Estimates of quasi_lindley",
        "B10 and median life",
        "Goodness of fit",
        "Against the data",
        "Likelihood of quasi_lindley",
        "Diagnostics and warnings",
        "Versions and seed",
    ]
    assert "alpha -> inf" in page.sections["Conclusion"]
    estimates = page.sections["Estimates of quasi_lindley"]
    assert "alpha -> inf" in estimates and " 1.639 " in estimates
    assert "Fitted for this report: MAP (by map) and Posterior (by quadrature)" in estimates
    assert not re.search(r"\d{8}|e\+\d", page.text)
    # The limit is the exponential law, whose median is log(2) times the mean.
    median = np.log(2) * np.mean(np.asarray(fit.data))
    assert f"Median life weeks {median:.4g} " in page.sections["B10 and median life"]
    assert "seed was 1." in page.text and f"numpy {np.__version__}" in page.text
    assert len(page.images) == 9


def test_a_comparison_is_self_contained(report):
    page = report(comparison())
    assert page.sections["Conclusion"].strip().startswith(comparison().conclusion)
    leaders, _, ranking = page.sections["Ranking"].partition("All 12 fits")
    assert len(re.findall(r" (mle|map) (ok|boundary) ", leaders)) == 6
    rows = comparison().table.itertuples()
    places = [ranking.index(f"{r.family} {r.method} {r.status} {r.elpd:.2f}") for r in rows]
    assert places == sorted(places)
    assert "emdl by mle: boundary, as theta -> 1." in page.sections["Diagnostics and warnings"]
    addresses = [attrs[key] for _, attrs in page.tags for key in ("src", "href") if key in attrs]
    assert len(page.images) == 10 and all(address.startswith("data:") for address in addresses)
    assert not re.search(r"<script|url\(|@import|https?:", page.html)
    for image in page.images:
        svg = base64.b64decode(image.partition(",")[2]).decode()
        assert set(re.findall(r'(?:href="|url\()(.)', svg)) == {"#"}


def test_a_study(report):
    page, row = report(study()), study().table.iloc[1]
    assert page.sections["Conclusion"].strip() == study().conclusion
    assert "alpha = 1 and theta = 0.5" in page.sections["What was simulated"]
    assert f"20 mle - theta {row.bias:.3g} ± {row.bias_se:.2g}" in page.text
    assert len(page.images) == 10


def test_names_stay_text(report, tmp_path, no_pictures):
    (tmp_path / "<b>x.csv").write_text("time,<i>{{ 7 * 7 }}\n1.5,a\n2.5,b\n4,c\n")
    page = report(fitted(lp.read_lifetimes(tmp_path / "<b>x.csv"), "lindley"))
    assert "<b>x.csv" in page.sections[""] and "<b>x.csv" in page.sections["What was read"]
    assert "<i>{{ 7 * 7 }}" in page.sections["What was read"]
    assert not {"b", "i"} & {tag for tag, _ in page.tags}


def test_level_and_kind_reach_the_intervals(report, no_pictures):
    times = np.asarray(lp.load_dataset("carbon"))
    fit = fitted(times, "exponential")
    page = report(fit, level=0.8, kind="wald")
    wald = np.exp(stats.norm.interval(0.8, scale=0.1)) / times.mean()
    credible = stats.gamma.interval(0.8, 100, scale=1 / times.sum())
    for lower, upper in (wald, credible):
        assert f"{lower:.3g} to {upper:.3g}" in page.sections["Estimates of exponential"]
    assert "MLE and MAP: 80% Wald interval" in page.text
    assert "test speaks against exponential" in page.sections["Conclusion"]
    with pytest.raises(lp.MethodError, match="hdi interval does not suit"):
        report(fit, kind="hdi")


def test_a_comparison_with_nothing_ranked(report, no_pictures):
    page = report(lp.compare([1, 2, 3], ["lindley", "exponential"], "mle", event=[0, 1, 0]))
    assert "No fit could be ranked" in page.sections["Conclusion"]
    assert "too few to leave a unit out" in page.sections["Ranking"]


def test_large_data_skip_what_is_slow_and_say_so(report):
    page = report(fitted(np.random.default_rng(0).weibull(0.8, 100_000), "quasi_lindley"))
    for reason in ("Posterior is left out", "needs a profile", "use gof()", "use plot_profile"):
        assert reason in page.text
    assert len(page.images) == 7 and len(page.html) < 1e6


def test_a_failing_part_gives_its_reason_and_spares_the_rest(report, monkeypatch):
    def fail(*_, **__):
        raise ZeroDivisionError("no way")

    fit = fitted("carbon", "lindley")
    for name in ("hazard", "ppf", "isf"):
        monkeypatch.setattr(lp.FrozenDistribution, name, fail)
    page = report(fit)
    for title in ("Answer", "B10 and median life"):
        assert "could not be computed. ZeroDivisionError: no way" in page.sections[title]
    assert "A figure is left out. ZeroDivisionError: no way" in page.sections["Against the data"]
    assert f"{fit.loglik:.2f}" in page.sections["Estimates of lindley"] and page.images


def test_an_interrupted_write_keeps_the_old_page(tmp_path, monkeypatch, no_pictures):
    def interrupt(_):
        raise KeyboardInterrupt

    (path := tmp_path / "out.html").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        lp.write_report(study(), path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_refusals(tmp_path):
    with pytest.raises(FileNotFoundError, match="no folder"):
        lp.write_report(study(), tmp_path / "absent" / "out.html")
    with pytest.raises(TypeError, match="result of fit"):
        lp.write_report([1.0], tmp_path / "out.html")


def test_a_report_is_quiet_repeatable_and_loads_neither_pyplot_nor_pymc(tmp_path):
    script = """
import sys, matplotlib, lindley_pm as lp
matplotlib.rcParams["text.usetex"] = True
lp.write_report(lp.fit(lp.load_dataset("quakes"), "lindley", "mle", seed=1), "out.html")
print({"matplotlib.pyplot", "pymc", "arviz"} & set(sys.modules), matplotlib.rcParams["text.usetex"])
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == ("set() True\n", "")
    lp.write_report(fitted("quakes", "lindley"), tmp_path / "again.html")
    assert (tmp_path / "out.html").read_bytes() == (tmp_path / "again.html").read_bytes()
