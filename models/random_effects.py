"""Censored lifetimes with an effect of load and a random effect of the lot, in Bambi."""

import arviz as az
import bambi as bmb
import numpy as np
import pandas as pd

import lindley_pm as lp

TRUTH = {"Intercept": -1.0, "load": 0.5, "1|lot_sigma": 0.6, "alpha": 2.0}
LOTS, END_OF_TEST = 12, 8.0
rng = np.random.default_rng(1)
lot, load = np.repeat(np.arange(LOTS), 20), rng.normal(size=20 * LOTS)
effects = rng.normal(0, TRUTH["1|lot_sigma"], LOTS)
rate = np.exp(TRUTH["Intercept"] + TRUTH["load"] * load + effects[lot])
life = lp.distribution("generalized_exponential", TRUTH["alpha"], rate).rvs(random_state=rng)
status = np.where(life > END_OF_TEST, "right", "none")
data = pd.DataFrame(dict(time=np.minimum(life, END_OF_TEST), status=status, load=load, lot=lot))

# The formula is that of the log of the rate. Bambi's default priors expect a rate not far from 1.
regression = bmb.Model(
    "censored(time, status) ~ load + (1 | lot)",
    data,
    family=lp.bambi_family("generalized_exponential"),
    noncentered=False,  # with only a few units per lot, leave this out
)
regression.build()
model = regression.backend.model

if __name__ == "__main__":
    idata = regression.fit(inference_method="nutpie", chains=4, random_seed=1)
    print(az.summary(idata, var_names=list(TRUTH)))
