"""A paper on a new Lindley variant: its definition, an application, a study and the tables."""

import argparse
from typing import Any

import lindley_pm as lp

# The variant: the odds of survival of the power Lindley law, times alpha.
baseline = lp.power("lindley")
variant = lp.marshall_olkin(baseline).named("marshall_olkin_power_lindley", source="this paper")
lp.register_family(variant)


def main(replications: int = 1000) -> dict[str, Any]:
    """Print and return the ranking and a study of this many samples, and write both as LaTeX."""
    data = lp.load_dataset("failures50")
    fit = lp.fit(data, variant, "mle")
    print(fit.summary(), end="\n\n")
    law = fit.dist
    print(f"Mean {law.mean():.3f}, variance {law.var():.3f}, skewness {law.skewness():.3f}\n")

    # A registered family is one of "all". Leave-one-out shows whether its third parameter pays.
    ranking = lp.compare(data, "all", methods="mle")
    columns = ["family", "status", "loglik", "aic", "elpd", "ks"]
    print(ranking.table[columns].round(3).to_string(index=False), end="\n\n")
    print(ranking.conclusion, end="\n\n")

    study = lp.simulate(variant, fit.params, [50, 200], ["mle", "mps"], None, replications, seed=1)
    print(study, end="\n\n")

    for name, result in {"ranking": ranking, "study": study}.items():
        lp.write_table(result, path := f"{variant.name}_{name}.tex")
        print(f"Wrote {path}")
    return {"fit": fit, "ranking": ranking, "study": study}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=argparse.SUPPRESS)
    results = main(**vars(parser.parse_args()))
