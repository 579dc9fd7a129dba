"""The Jeffreys posteriors of the reference file."""

import json
from pathlib import Path

import numpy as np
import pytest

import lindley_pm as lp
from tests.bayes.brute_force import assert_close

FITS = json.loads((Path(__file__).parents[1] / "reference" / "fits.json").read_text())
ROWS = [row for row in FITS if row["method"] == "posterior"]


@pytest.mark.filterwarnings("ignore:.*WAIC may be unreliable")
@pytest.mark.parametrize(("method", "seed"), [("quadrature", 1), ("nuts", 1), ("nuts", 2)])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['family']}-{row['data']}")
def test_quantiles_loo_and_waic(row, method, seed):
    fit = lp.fit(lp.load_dataset(row["data"]), row["family"], method, seed=seed)
    assert_close(fit, np.log([row[name] for name in fit.params]))
    tolerance = 0.35 if method == "nuts" else 0.02
    assert fit.loo().elpd == pytest.approx(row["elpd_loo"], abs=tolerance)
    assert fit.waic().elpd == pytest.approx(row["elpd_waic"], abs=tolerance)
