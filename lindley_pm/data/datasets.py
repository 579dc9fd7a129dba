"""The bundled data sets and their credits."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from types import MappingProxyType
from typing import Any

from lindley_pm.data.lifetimes import Lifetimes
from lindley_pm.data.reader import read_lifetimes
from lindley_pm.errors import match_name


@dataclass(frozen=True)
class Dataset:
    """What a bundled data set measures, who first published it, and the printing it follows."""

    description: str
    origin: str
    printed_in: str
    unit: str | None = None


_MURTHY = "Murthy, Xie and Jiang (2004)"
_HAMADA = "Hamada et al. (2024)"
_YILMAZ = "Yilmaz et al. (2016)"
_KADIC = "Kadić et al. (2023)"

DATASETS: Mapping[str, Dataset] = MappingProxyType(
    {
        "failures50": Dataset("Failure times, in weeks", _MURTHY, _HAMADA, "weeks"),
        "failures20": Dataset("Failure times", _MURTHY, _HAMADA),
        "wheaton": Dataset(
            "Wheaton River flood exceedances, in m³/s",
            "Choulakian and Stephens (2001)",
            _YILMAZ,
            "m³/s",
        ),
        "coal": Dataset(
            "Days between coal mine accidents", "Maguire, Pearson and Wynn (1952)", _YILMAZ, "days"
        ),
        "quakes": Dataset(
            "Days between North Anatolian earthquakes", "Kus (2007)", _YILMAZ, "days"
        ),
        "carbon": Dataset(
            "Breaking stress of carbon fibres, in GPa", "Nichols and Padgett (2006)", _KADIC, "GPa"
        ),
        "aircon": Dataset(
            "Intervals between Boeing 720 air-conditioning failures",
            "Proschan (1963)",
            _KADIC,
            "hours",
        ),
        "motorettes": Dataset(
            "Hours to the failure of motor insulation, at four temperatures (celsius)",
            "Nelson and Hahn (1972)",
            "Schmee and Hahn (1979)",
            "hours",
        ),
        "remission": Dataset(
            "Weeks of remission in leukaemia, under 6-MP or a placebo (group)",
            "Freireich et al. (1963)",
            "Gehan (1965)",
            "weeks",
        ),
    }
)


def list_datasets() -> list[str]:
    """Return the names of the bundled data sets."""
    return list(DATASETS)


def load_dataset(name: str, *, where: Mapping[str, Any] | None = None) -> Lifetimes:
    """Load a bundled data set.

    Parameters
    ----------
    name : str
        One of `list_datasets()`, in any case.
    where : mapping, optional
        Keeps the rows with these values of the covariates, as in `read_lifetimes`.

    Returns
    -------
    Lifetimes
        Its `notes` hold the description and the credit.
    """
    key = match_name(name, DATASETS, "data set")
    about = DATASETS[key]
    with (files("lindley_pm.data") / "sets" / f"{key}.csv").open("rb") as file:
        data = read_lifetimes(file, decimal=".", where=where)
    kept = [note for note in data.notes if note.startswith("Kept")]
    notes = (
        f"{about.description}.",
        *kept,
        f"From {about.origin}, as printed in {about.printed_in}.",
    )
    return data._with_origin(name=key, notes=notes, lines=None, unit=about.unit, groups=())
