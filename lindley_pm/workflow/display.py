"""Plain text for results, in a terminal and in a notebook."""

import math
import re
import textwrap
from collections.abc import Sequence
from html import escape
from typing import Any, NoReturn

_WIDTH = 88


class Text(str):
    """A string that shows itself without quotes at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self)}</pre>"


class Printable:
    """A result whose text is the same everywhere."""

    def _repr_html_(self) -> str:
        return Text(repr(self))._repr_html_()


class ReadOnlyDict(dict):
    """A dict that cannot be changed. Unlike a mapping proxy, it pickles and turns into JSON."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Copy it with dict(...).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict]]:
        return type(self), (dict(self),)


def number(value: float, digits: int = 5) -> str:
    """Write a number to that many significant digits, and NaN as a dash."""
    if math.isnan(value):
        return "-"
    if 0 < 1 - value < 10.0 ** (1 - digits):
        # A probability close to 1 must not read as 1.
        digits = min(16, 2 - math.floor(math.log10(1 - value)))
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e10 else f"{value:.{digits}g}"


def rounded(value: float, digits: int = 3) -> str:
    """Write a number to that many significant digits, with no exponent unless it is extreme."""
    if 10**digits <= abs(value) + 0.5 and abs(value) < 1e7:
        return f"{float(f'{value:.{digits}g}'):.0f}"
    return "-" if math.isnan(value) else f"{value:.{digits}g}"


def with_unit(text: str, unit: str | None) -> str:
    """Put the unit of time, if it is known, after a number."""
    if unit and text == "1":
        unit = re.sub(r"^([a-z]{2,}[^hs])s$(?<!hes)", r"\1", unit)
    return f"{text} {unit}" if unit else text


def decimals(value: float, places: int = 2) -> str:
    """Write a number with that many decimals, and NaN as a dash."""
    if math.isnan(value):
        return "-"
    return f"{round(value, places) + 0.0:.{places}f}" if abs(value) < 1e9 else f"{value:.3g}"


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Set rows of cells in columns: the first `left` flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if i < left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def wrapped(text: str) -> str:
    """Break a paragraph into lines, keeping a phrase such as "alpha -> inf" on one."""
    joined = text.replace(" -> ", "\0->\0")
    lines = textwrap.fill(joined, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return lines.replace("\0", " ")


def shortened(text: str, longest: int | None) -> str:
    """Cut a text that is longer than that, and show that it was cut."""
    return text if longest is None or len(text) <= longest else text[: longest - 1] + "…"


def listed(items: Sequence[str]) -> str:
    """Join items as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
