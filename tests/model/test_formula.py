"""What a formula may hold, and what is said of one that cannot be used."""

import pickle

import numpy as np
import pandas as pd
import pytest

import lindley_pm as lp
from tests.workflow.cases import fit

RNG = np.random.default_rng(1)
FRAME = pd.DataFrame({"age": RNG.uniform(20, 80, 24), "lot": np.tile([1, 2, 3], 8), "one": 1.0})
FRAME["load kN"], FRAME["maker"] = RNG.uniform(1, 5, 24), np.repeat(["<b>A</b>", "B & C"], 12)
FRAME["months"], FRAME["gap"] = 12 * FRAME.age + 3, FRAME.age.where(FRAME.index != 6)
DATA = lp.Lifetimes(RNG.weibull(2, 24), covariates=FRAME)


@pytest.mark.parametrize(
    ("formula", "columns"),
    [
        ("`load kN`", {"load kN": FRAME["load kN"]}),
        ("log(`load kN`)", {"log(`load kN`)": np.log(FRAME["load kN"])}),
        ("arrhenius(age)", {"arrhenius(age)": 11604.518 / (FRAME.age + 273.15)}),
        ("I(age ** 2) + age:lot", {"I(age ** 2)": FRAME.age**2, "age:lot": FRAME.age * FRAME.lot}),
        ("C(lot)", {"C(lot)[T.2]": FRAME.lot == 2, "C(lot)[T.3]": FRAME.lot == 3}),
        ("maker", {"maker[T.B & C]": FRAME.index >= 12}),
    ],
)
def test_a_lognormal_regression_is_least_squares_on_the_formulas_columns(formula, columns):
    result = pickle.loads(pickle.dumps(fit(DATA, "lognormal", formula=formula)))
    matrix = np.column_stack([np.ones(24), *columns.values()])
    expected = np.linalg.lstsq(matrix, np.log(DATA.lower), rcond=None)[0]
    assert list(result.params) == ["mu:Intercept", *(f"mu:{term}" for term in columns), "sigma"]
    assert list(result.params.values())[:-1] == pytest.approx(expected, rel=1e-5)
    assert result.distribution(FRAME).params["mu"] == pytest.approx(matrix @ expected, abs=1e-6)


@pytest.mark.parametrize(
    "formula",
    [
        "__import__('pathlib').Path('ran').touch()",
        "I(open('ran', 'w'))",
        "{open('ran', 'w')}",
        "log(age.to_csv('ran'))",
        "I([open('ran', 'w') for _ in age])",
        "I((lambda: open('ran', 'w'))())",
        "C(lot, levels=open('ran', 'w'))",
        "I(age + len('`') + open('ran', 'w') + len('`'))",
        "np.log(age)",
        "I(age.real)",
        "I(age[0])",
        "I(age + 9**9**9)",
        "Q('age')",
    ],
)
def test_a_formula_never_runs_python(formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="cannot be used"):
        fit(DATA, "weibull", formula=formula)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("Aeg", "'Aeg'.*Did you mean 'age'"),
        ("log", "needs a column 'log'"),
        ("gap", "row 7: gap is missing"),
        ("log(lot - 1)", r"row \d+: log\(lot - 1\) is not a finite number"),
        ("one", "one: constant"),
        ("age + lot + months", "months is collinear with age in"),
        ("time ~ age", "only the part after ~"),
        ("age + (1 | lot)", "Bambi"),
        ("0 + maker", "needs its intercept"),
        ("age +", "cannot be used"),
        ("", "short text"),
        ({"shape": "age"}, "weibull takes alpha, beta"),
    ],
)
def test_bad_formulas(formula, cause):
    with pytest.raises(ValueError, match=cause):
        fit(DATA, "weibull", formula=formula)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        (None, "a value for age, maker, lot"),
        ({"age": 30, "lot": 1}, "needs a column 'maker'"),
        ({"age": 30, "lot": 1, "maker": "D"}, "level 'D' of maker.*B & C"),
        ({"age": 30, "lot": 7, "maker": "B & C"}, "level.*7.*does not occur"),
        ({"age": "old", "lot": 1, "maker": "B & C"}, "age must be a number"),
        ({"age": [1, 2], "lot": [1, 2, 3], "maker": "B & C"}, "as long as"),
    ],
)
def test_bad_settings(setting, cause):
    with pytest.raises(lp.DataError, match=cause):
        fit(DATA, "weibull", formula="age + maker + C(lot)").distribution(setting)


def test_a_frame_gives_its_other_columns():
    frame = FRAME[["age"]].assign(time=DATA.lower)
    assert fit(frame, "weibull", formula="age").params == fit(DATA, "weibull", formula="age").params
