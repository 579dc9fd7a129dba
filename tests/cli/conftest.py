"""Each test runs in a folder of its own, beside a small file of lifetimes."""

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    rows = "1.5,1 2,0 0.4,1 3.1,1 6,0 4.2,1 0.9,1 1.9,1"
    (tmp_path / "my.csv").write_text("\n".join(["time,event", *rows.split()]))
    monkeypatch.chdir(tmp_path)
    return tmp_path
