"""Two bounds in each row, with or without the kind of censoring beside them."""

import numpy as np

from lindley_pm.data import checks
from lindley_pm.data.checks import Floats, refuse
from lindley_pm.data.reading import names
from lindley_pm.data.reading.event_codes import Kind, Kinds, holds_kinds, read_events, sample_codes
from lindley_pm.data.reading.layouts import event_column, hidden_events, late_entry
from lindley_pm.data.reading.layouts.spans import Spans
from lindley_pm.data.reading.layouts.time_column import find_time
from lindley_pm.data.reading.numbers import glance, holds_durations, is_numeric, read_numbers, step
from lindley_pm.data.reading.request import flag
from lindley_pm.data.reading.roles import Roles, labels
from lindley_pm.data.reading.table import Column
from lindley_pm.errors import DataError

# The words that make a pair of any two names that are otherwise the same.
_ENDS = (("lower", "upper"), ("lb", "ub"), ("lwr", "upr"))
# These do so only in names of times: "left eye" and "right eye" are no bounds.
_ENDS_OF_TIMES = (
    ("left", "right"),
    ("low", "high"),
    ("lo", "hi"),
    ("l", "u"),
    ("l", "r"),
    ("from", "to"),
)
_CONFLICT = (
    "the event contradicts the bounds. Correct one, or give "
    f"{flag('event', 'none')} if the bounds say it all."
)


def find(roles: Roles) -> bool:
    """Find a pair of bounds, and what goes with them."""
    if not find_pair(roles):
        return False
    _find_others(roles)
    refuse_rival_times(roles)
    return True


def find_last_inspection(roles: Roles) -> bool:
    """Find the time at which a unit last worked, beside the time at which its state was seen."""
    found = [column for column in roles.named("inspection") if is_numeric(column)]
    if not found or not (roles.named("time", "stop") or "time" in roles):
        return False
    roles.take("lower", found)
    _find_others(roles)
    find_time(roles)
    roles["upper"] = roles.pop("time")
    return True


def _find_others(roles: Roles) -> None:
    event_column.find_event(roles, bounded=True)
    event_column.require_event_for_codes(roles)
    roles.take_named("count", roles.named("count"))
    late_entry.find_entry(roles)
    late_entry.settle_entry(roles, roles["lower"])


def find_pair(roles: Roles, counted: bool = False) -> bool:
    """Find lower and upper. `counted`: the rows count failures, so start and end bound them."""
    given = bool(roles.keys() & {"lower", "upper"})
    lower, upper = roles.named("lower"), roles.named("upper")
    if not given and not (lower and upper):
        lower, upper = _long_names(roles) or _start_and_end(roles, counted) or ([], [])
        if not lower:
            return False
    for role, found in (("lower", lower), ("upper", upper)):
        if role not in roles:
            roles.take(role, found)
        if role not in roles:
            raise DataError(f"An interval needs both bounds. Give {flag(role)} too.")
    return True


def refuse_rival_times(roles: Roles) -> None:
    """Refuse bounds that were found by their names, if another column is named as a time."""
    times = roles.named("time")
    if times and not roles.request.columns.keys() & {"lower", "upper"}:
        early = any(late_entry.precedes(time, roles["lower"], roles.table) for time in times)
        entry = f", with {flag('entry')} for a time of entry" * early
        raise DataError(
            f"Several columns could be the time: {labels([*times, roles['lower'], roles['upper']])}"
            f". Give {flag('time')}, or {flag('lower')} and {flag('upper')}{entry}."
        )


def _long_names(roles: Roles) -> tuple[list[Column], list[Column]] | None:
    """Find two names that differ in one word, such as Lower and Upper."""
    by_words = {tuple(names.words(column.name)): column for column in roles.free}
    pairs = []
    for words, first in by_words.items():
        timed = names.role_of(first.name) == "time"
        for low, high in _ENDS + _ENDS_OF_TIMES * timed:
            second = by_words.get(tuple(high if word == low else word for word in words))
            # Beside a time, the limits of anything else are covariates.
            if low in words and second and (timed or not roles.named("time")):
                pairs.append((first, second))
    return ([a for a, _ in pairs], [b for _, b in pairs]) if pairs else None


def _start_and_end(roles: Roles, counted: bool) -> tuple[list[Column], list[Column]] | None:
    """Find bounds under names that could also be an entry and a time, if the cells decide."""
    start, end, times = roles.named("start"), roles.named("stop"), roles.named("time")
    kinds = [column for column in roles.free if holds_kinds(column, bounded=True)]
    intervals = any(sample_codes(c) & {"interval", "intervalcensored", "i", "ic"} for c in kinds)
    if intervals and len(times) == 2 and not start + end:
        return times[:1], times[1:]
    if len(start) != 1 or len(end) != 1 or times or holds_durations(start[0]):
        return None
    starred = "*" in start[0].sample + end[0].sample
    if not (starred or is_numeric(start[0])):
        return None
    low, high = glance(start[0], roles.table), glance(end[0], roles.table)
    # In a log of years, too, an end may be empty. But a start is not, nor is it 0.
    gaps = bool(np.isnan(low).any() or (not np.isfinite(high).all() and (low < 1800).any()))
    events = [roles["event"]] if "event" in roles else roles.named("event")
    if events:
        # No unit of R's (start, stop, event) is observed for no time at all.
        cells = events[0].text[:: step(roles.table)]
        single = ~(low < high) & ~(low > high)
        gaps = not (low > 1800).all() and any(single[cells == c].all() for c in set(cells.tolist()))
    return (start, end) if starred or intervals or counted or gaps else None


def read(roles: Roles) -> Spans:
    """Read bounds, of which an empty one is open."""
    table, request = roles.table, roles.request
    numeric = {r: roles[r] for r in ("lower", "upper", "entry", "count") if r in roles}
    inspected = names.role_of(roles["lower"].name) == "inspection"
    optional = {
        "lower",
        *["upper"] * (not inspected or "event" not in roles),
        *late_entry.optional(roles),
    }
    values = read_numbers(table, numeric, request, optional)
    entry = late_entry.entries(values, roles)
    if "event" not in roles and "upper" not in request.columns:
        _refuse_nines(values["lower"], values["upper"], roles)
    lower, upper = opened(values["lower"], values["upper"], roles)
    if "event" in roles:
        kinds = read_events(table, roles["event"], request, bounded=True)
        if inspected:
            # A unit was also working when it was suspended, which is later.
            lower = np.where((kinds == Kind.RIGHT) & (lower <= upper), upper, lower)
            unknown = "a failure needs the time of the last inspection before it, which may be 0."
            refuse(np.isneginf(lower), "lower", roles.place, lambda _: unknown)
        checks.checked_bounds(lower, upper, roles.place)
        lower, upper = _by_kind(lower, upper, kinds, entry, roles)
    elif np.isfinite(upper).all():
        hidden_events.refuse_hidden_events(roles, known=np.zeros(len(table), dtype=bool))
    return Spans(*checks.checked_bounds(lower, upper, roles.place), entry, values.get("count"))


def _refuse_nines(lower: Floats, upper: Floats, roles: Roles) -> None:
    """Refuse an upper bound such as 9999 that is far above every other time."""
    top = np.fmax.reduce(upper)
    rows = upper == top
    if set(f"{top:.15g}") == {"9"} and top > 900 and rows.sum() > 1:
        others = np.concatenate([lower, upper[~rows]])
        unclear = (
            f"{top:.15g} seems to stand for no bound. If so, leave those cells empty; if it is "
            f"a time, give {flag('lower')} and {flag('upper')}."
        )
        refuse(rows & ~(others > top / 2).any(), "upper", roles.place, lambda _: unclear)


def opened(lower: Floats, upper: Floats, roles: Roles) -> tuple[Floats, Floats]:
    """Return the bounds with infinities for the empty ones."""
    for bound, side, kind in ((lower, "lower", "left"), (upper, "upper", "right")):
        if (empty := int(np.isnan(bound).sum())) and "event" not in roles:
            rows = f"{empty} row{'s' * (empty > 1)}"
            roles.request.note(f"An empty {side} bound means {kind}-censored ({rows}).")
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _by_kind(
    lower: Floats, upper: Floats, kinds: Kinds, entry: Floats | None, roles: Roles
) -> tuple[Floats, Floats]:
    """Apply each row's kind. Only an interval has two times: the others repeat or omit one."""
    single = (lower == upper) | np.isinf(lower) | np.isinf(upper)
    time = np.where(np.isinf(upper), lower, upper)
    left, right, interval = (kinds == kind for kind in (Kind.LEFT, Kind.RIGHT, Kind.INTERVAL))
    # Where the kinds are spelt out, a plain failure with one time is exact.
    spelt = holds_kinds(roles["event"], bounded=True) or "right" in sample_codes(roles["event"])
    exact = (kinds == Kind.EXACT) | (spelt & (kinds == Kind.FAILED) & np.isinf(upper))
    from_start = lower <= (0 if entry is None else np.maximum(entry, 0))
    wrong = (left & ~single & ~from_start) | ((right | exact) & ~single)
    wrong |= (interval & (lower == upper)) | (np.isinf(upper) & ~(left | right | exact))
    wrong |= right & np.isinf(lower) & (not spelt)
    refuse(wrong, "event", roles.place, lambda _: _CONFLICT)
    lower = np.select([left, right | exact], [-np.inf, time], lower)
    return lower, np.select([right, left | exact], [np.inf, time], upper)
