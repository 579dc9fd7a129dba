"""The checkpoint file of a simulation study. Its format is in docs/studies.md."""

import hashlib
import json
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from lindley_pm import __version__
from lindley_pm.families import evaluation
from lindley_pm.families.shape_scale import from_links, to_links
from lindley_pm.numerics.namespace import Array, ieee_limits
from lindley_pm.safe_writing import PathLike, atomic_write, check_writable
from lindley_pm.study.plan import BOOTSTRAPS, Plan
from lindley_pm.study.work import STUDY_STATUSES
from lindley_pm.workflow.arguments import checked_seed

FORMAT = 1
_TITLE = b"lindley-pm study checkpoint, format "
_FLOATS = "<f8"
# The pause between saves grows with the file, so the bytes written grow only as the run's length.
_SHORTEST_PAUSE, _BYTES_PER_SECOND = 1.0, 1e6
_ADVICE = "The file was left as it is. Give another path, or delete it to start again."


class Checkpoint:
    """The results of a study so far, kept in a file if there is a path.

    Parameters
    ----------
    plan, path
    any_seed
        Whether the plan's seed was chosen at random, so that the file's replaces it.

    Attributes
    ----------
    plan : Plan
    results : array
        As `Plan` describes them.
    release : str
        The release of the package that began the study.
    """

    def __init__(self, plan: Plan, path: PathLike | None, any_seed: bool) -> None:
        self.plan, self.release = plan, __version__
        self.results = np.full(plan.shape, np.nan, dtype=_FLOATS)
        self._path = None if path is None else check_writable(path)
        self._saved_at, self._unsaved = monotonic(), False
        if self._path is not None and self._path.exists():
            self._resume(self._path, any_seed)

    def record(self, place: tuple[int, slice], values: Array) -> None:
        """Keep some results, and save if it is time to."""
        self._unsaved = True
        self.results[place] = values
        pause = max(_SHORTEST_PAUSE, self.results.nbytes / _BYTES_PER_SECOND)
        if monotonic() - self._saved_at >= pause:
            self.save()

    def save(self) -> None:
        """Replace the file, if there is anything new."""
        if self._path is None or not self._unsaved:
            return
        header = {"release": self.release, "study": _identity(self.plan), "law": _law(self.plan)}
        header["around"] = _around(self.plan)
        body = b"\n".join([json.dumps(header).encode(), self.results.data])
        atomic_write(self._path, b"%b%d\n%b\n%b" % (_TITLE, FORMAT, _digest(body), body))
        self._saved_at, self._unsaved = monotonic(), False

    def _resume(self, path: Path, any_seed: bool) -> None:
        text, _, numbers = _verified_body(path).partition(b"\n")
        try:
            header = json.loads(text)
            study, self.release = dict(header["study"]), str(header["release"])
            if any_seed:
                self.plan = replace(self.plan, seed=checked_seed(study["seed"]))
            difference = _difference(self.plan, study, header)
            if not difference:
                self.results[:] = np.frombuffer(numbers, _FLOATS).reshape(self.plan.shape)
        except (ValueError, TypeError, KeyError):
            raise _refusal(path, "is damaged: its content does not follow the format") from None
        if difference:
            raise _refusal(path, f"belongs to another study: {difference}")
        status = self.results[..., 0]
        if not np.isin(status[~np.isnan(status)], range(len(STUDY_STATUSES))).all():
            raise _refusal(path, "is damaged: it holds an unknown status")


def _verified_body(path: Path) -> bytes:
    if not path.is_file():
        raise ValueError(f"A checkpoint must be an ordinary file, and {path} is not.")
    with path.open("rb") as file:
        title = re.fullmatch(_TITLE + rb"([1-9][0-9]*)\n", file.readline(80))
        if not title:
            raise _refusal(path, "is damaged, or is not the checkpoint of a study")
        if int(title[1]) > FORMAT:
            raise ValueError(
                f"The checkpoint {path} has format {int(title[1])}, and lindley-pm {__version__} "
                f"reads up to format {FORMAT}. Upgrade to resume it. The file was left as it is."
            )
        digest, body = file.readline(80), file.read()
    if digest != _digest(body) + b"\n":
        raise _refusal(path, "is damaged: its checksum does not match")
    return body


def _refusal(path: Path, reason: str) -> ValueError:
    return ValueError(f"The checkpoint {path} {reason}. {_ADVICE}")


def _digest(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest().encode()


def _identity(plan: Plan) -> dict[str, Any]:
    def distinct(field: str) -> list:
        values = (getattr(cell, field) for cell in plan.cells)
        return [value for value in dict.fromkeys(values) if value is not None]

    resampled = any(cell.interval in BOOTSTRAPS for cell in plan.cells)
    return {
        "family": plan.family.name,
        "params": [list(pair) for pair in zip(plan.family.names, plan.truth, strict=True)],
        "n": distinct("n"),
        "methods": distinct("method"),
        "eta": distinct("eta"),
        "replications": plan.replications,
        "seed": plan.seed,
        "censoring": plan.censoring,
        "level": plan.level,
        "intervals": distinct("interval"),
        "resamples": plan.resamples if resampled else None,
    }


def _law(plan: Plan) -> list[float | None]:
    """Return three quantiles and their log densities, which tell two families of a name apart."""
    quantiles = plan.law.ppf([0.1, 0.5, 0.9])
    return _for_json([*quantiles, *plan.law.logpdf(quantiles)])


@ieee_limits()
def _around(plan: Plan) -> list[float | None]:
    """Return log densities in the tails and beside the truth, where the fits evaluate them too."""
    links = to_links(plan.family, np.array(plan.truth))[:, None, None] + [[-0.7], [0.0], [0.9]]
    x = plan.law.ppf([1e-6, 1e-3, 0.3, 0.7, 1 - 1e-3, 1 - 1e-6])
    return _for_json(evaluation.logpdf(plan.family, x, list(from_links(plan.family, links))).flat)


def _for_json(values: Iterable[float]) -> list[float | None]:
    return [float(x) if math.isfinite(x) else None for x in values]


def _difference(plan: Plan, study: dict[str, Any], header: dict[str, Any]) -> str | None:
    for name, value in _identity(plan).items():
        if study[name] != value:
            return f"it has {name} = {study[name]}, and this one has {value}"
    around = _around(plan)
    # The key "around" is optional in format 1.
    stored = [*header["law"], *header.get("around", around)]
    pair = np.array([stored, [*_law(plan), *around]], dtype=float)
    if not np.allclose(pair[0], pair[1], rtol=1e-6, equal_nan=True):
        return f"the formulas of {plan.family.name} have changed"
    return None
