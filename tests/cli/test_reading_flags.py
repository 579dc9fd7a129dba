"""The flags that say how to read a source."""

import inspect

import pytest

import lindley_pm as lp
from tests.cli.running import complaint, printed, record, run

FIT = "--family exponential --method mle --json"


def test_each_argument_of_the_reader_is_a_flag():
    arguments = set(inspect.signature(lp.read_lifetimes).parameters) - {"path", "covariates"}
    for command in ("fit", "compare"):
        text = printed(run(command, "--help"))
        assert [name for name in arguments if f"--{name.replace('_', '-')}" not in text] == []


@pytest.mark.parametrize(
    ("text", "flags", "failures", "total"),
    [
        ("time,lot\n1,a\n2,b\n4,c\n", "--where lot=a --where lot=c", 2, 5),
        ("time,lot,v\n1,a,7\n2,a,8\n4,c,7\n", "--where lot=a --where v=7", 1, 1),
        ("on,off\n01/02/2021,08/02/2021\n", "--start on --end off --dayfirst --unit weeks", 1, 1),
        (
            "start,end\n01/02/2021,01/04/2021\n01/01/2021,\n",
            "--monthfirst --as-of 2021-01-09",
            1,
            10,
        ),
        ("hours,x,y\n2,3,1\n5,1,2\n", "--failures x --survivors y", 4, 23),
        ("left,right\n2,3\n", "--time left,right --where group=right", 1, 3),
        ("conc,censored\n2,no\n3,yes\n", "--left-censored none", 1, 5),
    ],
)
def test_flags_reach_the_reader(folder, text, flags, failures, total):
    (folder / "file.csv").write_text(text)
    result = record(run(f"fit file.csv {FIT} {flags}"))
    assert result["params"]["lam"] == pytest.approx(failures / total)


def test_a_bundled_set_takes_where_and_no_column():
    result = record(run(f"fit remission {FIT} --where group=placebo --unit weeks"))
    assert result["params"]["lam"] == pytest.approx(21 / 182)
    assert "--as-of is for files" in complaint(run(f"fit remission {FIT} --as-of 2020-01-01"))
    assert "COLUMN=VALUE" in complaint(run(f"fit remission {FIT} --where placebo"))
