"""A formula: an expression in columns and a fixed list of functions, and never Python code."""

from __future__ import annotations

import ast
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from lindley_pm.numerics.namespace import Array

_PER_ELECTRON_VOLT, _ABSOLUTE_ZERO = 11604.518, -273.15
_LONGEST = 2_000  # characters
_MOST_TERMS = 500

# The first group's results depend on all rows together.
POOLING = ("bs", "cr", "cc", "poly", "center", "scale")
_FORMULAICS = ("log", "log2", "log10", "exp", "I", "C", "Treatment", "Sum", "Helmert", *POOLING)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.UAdd, ast.USub, ast.cmpop)
_PLAIN = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.keyword, ast.Load, *_OPERATORS)


def arrhenius(celsius: Any) -> Array:
    """Return 1 / kT in 1 / eV, so that its coefficient is an activation energy."""
    return _PER_ELECTRON_VOLT / np.where(celsius > _ABSOLUTE_ZERO, celsius - _ABSOLUTE_ZERO, np.nan)


CONTEXT = {"arrhenius": arrhenius, "sqrt": np.sqrt, "abs": np.abs}
FUNCTIONS = (*CONTEXT, *_FORMULAICS)


class Formula(NamedTuple):
    """A checked formula. Without `variables` it is the intercept alone."""

    text: str
    parsed: Any  # formulaic's
    variables: tuple[str, ...]
    functions: frozenset[str]

    @property
    def is_sum(self) -> bool:
        """Whether each term is a column as it stands."""
        factors = [term.factors for term in self.parsed][1:]
        return all(len(own) == 1 and own[0].eval_method.value == "lookup" for own in factors)


def parse_formula(text: Any) -> Formula:
    """Check a formula without evaluating it, or raise a ValueError that says what is wrong."""
    if (
        not isinstance(text, str)
        or not 0 < len(text := text.strip().removeprefix("~").strip()) <= _LONGEST
    ):
        raise ValueError(f'A formula is a short text such as "sex + age", not {text!r:.60}.')
    return _parsed(text)


@lru_cache(maxsize=64)
def _parsed(text: str) -> Formula:
    import formulaic

    unquoted = re.sub(r"`[^`]*`|'[^']*'|\"[^\"]*\"", "x", text)
    if "~" in unquoted:
        raise _refusal(text, "it takes only the part after ~, since the data give the lifetimes")
    if "|" in unquoted:
        raise _refusal(text, "random effects belong to Bambi: see bambi_family")
    if unquoted.count("*") + unquoted.count("^") > 8 or re.search(r"(\*\*|\^)\s*\d\d", unquoted):
        raise _refusal(text, "it crosses too many terms. Write the wanted ones out, as in a:b")
    try:
        parsed: Any = formulaic.Formula(text)
    except Exception as error:  # its parser lets Python's own errors through
        raise _refusal(
            text, (str(error).splitlines() or ["it is malformed"])[0].rstrip(".")
        ) from None
    if "1" not in map(str, parsed):
        raise _refusal(text, "it needs its intercept, so leave out the 0 or -1")
    if len(parsed) > _MOST_TERMS:
        raise _refusal(text, f"it has more than {_MOST_TERMS} terms")
    variables: list[str] = []
    functions: set[str] = set()
    for factor in (factor for term in parsed for factor in term.factors):
        if factor.eval_method.value == "lookup":
            variables.append(factor.expr)
        elif factor.eval_method.value == "python":
            own, called = _names_in(text, factor.expr)
            variables, functions = variables + own, functions | called
    return Formula(text, parsed, tuple(dict.fromkeys(variables)), frozenset(functions))


def _names_in(text: str, expression: str) -> tuple[list[str], set[str]]:
    """Return the columns and the functions of one factor, and refuse anything else in it."""
    quoted: dict[str, str] = {}

    def stand_in(match: re.Match) -> str:
        quoted[name := f"_quoted_{len(quoted)}"] = match[1]
        return name

    # Formulaic pairs backticks and quotes by rules of its own, so none may hide inside another.
    if (
        re.search(r"['\"\\\n]", "".join(re.findall(r"`([^`]*)`", expression)))
        or expression.count("`") % 2
    ):
        raise _refusal(
            text, "a column whose name holds a quote cannot stand in a function: rename it"
        )
    try:
        tree = ast.parse(re.sub(r"`([^`]*)`", stand_in, expression).strip(), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise _refusal(text, f"{expression} is not an expression") from None
    nodes = list(ast.walk(tree))
    called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
    variables, functions = [], set()
    for node in nodes:
        if id(node) in called:
            if not (isinstance(node, ast.Name) and node.id in FUNCTIONS):
                raise _refusal(text, f"the only functions are {', '.join(FUNCTIONS)}")
            functions.add(node.id)
        elif isinstance(node, ast.Name):
            variables.append(quoted.get(node.id, node.id))
        elif isinstance(node, ast.Attribute):
            raise _refusal(text, "it cannot use attributes. Put a name with a dot in `backticks`")
        elif isinstance(node, ast.BinOp) and not _is_arithmetic(node):
            raise _refusal(text, f"{ast.unparse(node)} is not arithmetic on columns")
        elif not isinstance(node, (*_PLAIN, ast.Call, ast.Constant, ast.List, ast.Tuple)):
            raise _refusal(text, f"{expression} is more than an expression in columns")
    if not variables:
        raise _refusal(text, f"{expression} uses no column")
    return variables, functions


def _is_arithmetic(node: ast.BinOp) -> bool:
    """Refuse what Python would spend for ever on: a tower of whole numbers, or a repeated text."""
    for side in (node.left, node.right):
        if isinstance(side, ast.List | ast.Tuple) or isinstance(
            getattr(side, "value", 0), str | bytes
        ):
            return False
    return not isinstance(node.op, ast.Pow) or any(isinstance(x, ast.Name) for x in ast.walk(node))


def _refusal(text: str, reason: str) -> ValueError:
    return ValueError(f"The formula {text!r} cannot be used: {reason}.")
