"""The diagnostics against ArviZ's."""

import numpy as np
import pytest
from scipy.signal import lfilter

from lindley_pm.bayes.arviz_versions import az
from lindley_pm.bayes.chain_checks import convergence, relative_efficiency
from lindley_pm.numerics.namespace import ieee_limits


@pytest.mark.parametrize("shape", [(4, 1000), (2, 25), (3, 102)])
@pytest.mark.parametrize("correlation", [-0.9, 0.0, 0.6, 0.999])
def test_they_equal_arviz(shape, correlation):
    chains = lfilter([1.0], [1.0, -correlation], np.random.default_rng(0).normal(size=shape))
    apart = chains + np.arange(shape[0])[:, None]
    draws = np.array([chains, apart, np.round(chains, 1), np.exp(chains / chains.std())])
    expected = {
        "r_hat": [az.rhat(x) for x in draws],
        "ess_bulk": [az.ess(x, method="bulk") for x in draws],
        "ess_tail": [az.ess(x, method="tail", prob=(0.05, 0.95)) for x in draws],
    }
    for name, values in convergence(draws).items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-9, err_msg=name)
    sizes = [az.ess(x, method="mean") for x in draws]
    assert relative_efficiency(draws) == pytest.approx(np.mean(sizes) / chains.size, rel=1e-9)


def test_draws_that_are_lost_or_stuck_pass_no_check():
    draws = np.random.default_rng(0).normal(size=(2, 4, 100))
    draws[0, 1, 5], draws[1] = np.nan, 3.0
    with ieee_limits():
        assert not (convergence(draws)["r_hat"] <= 1.01).any()
