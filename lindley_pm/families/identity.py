"""Hashable snapshots of what a family's formulas can depend on, for the caches keyed on it."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

from lindley_pm.families.parameters import Parameter


def snapshot(value: Any, kept: type, within: tuple[int, ...] = ()) -> Any:
    """Return a value that is equal for equal contents. Instances of `kept` stand for themselves."""
    if value is None or isinstance(value, (str, bytes, type, ModuleType, Parameter)):
        return value
    if isinstance(value, int | float | complex):
        return (repr(value),)  # NaN differs from itself, and -1 and -2 have one hash
    if id(value) in within:
        return ("cycle", within.index(id(value)))
    if isinstance(value, kept):
        return value
    within = (*within, id(value))
    if type(value) is dict:
        return frozenset(snapshot(item, kept, within) for item in value.items())
    if type(value) in (tuple, list):
        return tuple(snapshot(item, kept, within) for item in value)
    if isinstance(value, FunctionType):
        return value.__code__, snapshot(list(_read_by(value)), kept, within)
    try:
        # What pickle would store: this covers arrays, partial functions and plain objects alike.
        recipe = value.__reduce_ex__(2)
    except Exception:  # an object can refuse in any way, and is then equal only to itself
        return type(value), id(value)
    if isinstance(recipe, str):
        return recipe, id(value)
    maker, *parts = (list(part) if isinstance(part, Iterator) else part for part in recipe)
    return maker, snapshot(parts, kept, within)


def class_snapshot(kind: type, kept: type) -> Hashable:
    """Return the attributes and methods of a user's class, and the globals that they read."""
    own = (base for base in kind.__mro__[:-1] if not base.__module__.startswith("lindley_pm."))
    members = [
        getattr(member, "fget", getattr(member, "__func__", member))
        for base in own
        for name, member in vars(base).items()
        if not name.startswith(("__", "_abc_"))
    ]
    return snapshot(members, kept)


def _read_by(function: FunctionType) -> Iterator[Any]:
    yield function.__defaults__, function.__kwdefaults__
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that is not yet assigned
            yield cell.cell_contents
    scope = function.__globals__
    for name in _names(function.__code__):
        value = scope.get(name)
        # A function of another module is not followed, or a whole library would be.
        foreign = isinstance(value, FunctionType) and value.__globals__ is not scope
        yield getattr(value, "__qualname__", None) if foreign else value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
