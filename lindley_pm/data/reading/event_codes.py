"""Read a column of event codes: failed or not, or the kind of censoring."""

import re
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import names
from lindley_pm.data.reading.numbers import MISSING, OPEN, missing
from lindley_pm.data.reading.request import Request, flag, listed
from lindley_pm.data.reading.table import Column, Table
from lindley_pm.errors import DataError


class Kind(IntEnum):
    """What a code says of a row. FAILED leaves it to the bounds whether the time is exact."""

    FAILED, EXACT, LEFT, INTERVAL, RIGHT = range(5)


Kinds = NDArray[np.int8]
_SAID = ("failed", "exact", "left-censored", "interval-censored", "censored")


def _codes(true: str, false: str) -> dict[str, bool]:
    both = dict.fromkeys(true.split(), True) | dict.fromkeys(false.split(), False)
    return {code.replace("_", " "): meaning for code, meaning in both.items()}


# Answers to the question that the column's name asks.
_ANSWERS = _codes(
    "1 true t yes y wahr vrai verdadero verdadeiro ja oui si sim",
    "0 false f no n falsch faux falso nein non nao",
)
# Words that say by themselves whether the unit failed.
_CLEAR = _codes(
    "f failed failure fail dead death died deceased d event observed uncensored exact broken "
    "falha obito fallo ausfall ausgefallen",
    "s survived survivor surviving suspended suspension censored censor cens c alive living a "
    "running working ok intact runout unfailed right rightcensored censura censurado vivo zensiert "
    "susp run_out not_failed no_failure did_not_fail still_running still_working still_alive",
)
# These join them in a column that is named for events.
OUTCOMES = _CLEAR | _codes(
    "fracture fractured rupture ruptured not_censored",
    "in_service operating operational functioning withdrawn lost_to_follow_up no_event",
)
_KINDS = {
    code: kind
    for kind, codes in {
        Kind.LEFT: "left leftcensored l lc",
        Kind.INTERVAL: "interval intervalcensored i ic int",
        Kind.RIGHT: "right rightcensored r rc",
        Kind.EXACT: "exact none e uncensored complete no detected",
    }.items()
    for code in codes.split()
}
# Unlike "Left" and "Right", which may be sides, these have no other meaning beside a time.
_ONLY_KINDS = {"leftcensored", "intervalcensored", "rightcensored"}
# Words that may say that a unit had not failed: beyond doubt, and then possibly.
SURELY_RUNNING = re.compile(
    r"\bcens[ou]|(?:left|right|interval)cens|suspended|surviv|run ?out|unfail|\b(?:not?|non) ?fail|"
    r"\bstill\b|zensiert|\balive"
)
MAYBE_RUNNING = re.compile(
    rf"{SURELY_RUNNING.pattern}|\bsusp|living|running|working|in service|withdr|\blost\b|remov|"
    r"intact|ongoing|operati(?:ng|onal)|\bactive|end of|test (?:end|stop)|stopped|terminated|"
    r"preventa?t?ive|schedul|planned|no fault|no event|\bpass(?:ed)?$|discontinu|in use|expired|"
    r"timed? ?out|in betrieb|en servic|em opera|^(?:ok|good|pm|dnf|ro|nff)$"
)
# Names of events that mark a value below a limit of detection.
DETECTION = re.compile(r"(?i:detect|qualifier)|[a-z]Cen$")
_LEGEND = re.compile(r"\b([01])\s*(?:=|:|if|for)\s*([a-z]+)|([a-z]+)\s*=\s*([01])\b")
_WHOLE = re.compile(r"(-?(?:0|[1-9]\d*))(?:[.,]0+)?(?:e\+?0+)?")
_SIDED = re.compile(r"^(?:(l)(?:eft)?|(r)(?:ight)?|(i)(?:nt|nterval)?) ?cens(?:or|ored|oring)?$")
_SIDES = {"l": "leftcensored", "r": "rightcensored", "i": "intervalcensored"}


@lru_cache(maxsize=4096)
def _code(text: str) -> str:
    code = names.fold(text)
    if whole := _WHOLE.fullmatch(code):
        return whole.group(1)
    # "1:DECEASED" is "deceased", and "not_failed" is "not failed".
    code = re.sub(r"(?<=[a-z])[_-](?=[a-z])", " ", re.sub(r"^\d ?: ?(?=[a-z])", "", code))
    code = re.sub(r"(?<=[a-z]{2})\.$", "", code)
    if code in ("nd", "bdl", "non detect", "nondetect"):
        return "leftcensored"
    return _SIDES[code[0]] if _SIDED.match(code) else code


def code_of(cell: object) -> str:
    """Return the spelling under which a code is compared: 1.0 is 1, and FAILED is failed."""
    return _code(str(cell))


def codes_of(failed: Any) -> tuple[str, ...]:
    """Return the codes in an argument such as `failed`: none, one or several."""
    if failed is None:
        return ()
    several = isinstance(failed, Iterable) and not isinstance(failed, str)
    return tuple(map(code_of, failed if several else [failed]))


def sample_codes(column: Column) -> set[str]:
    """Return the codes found in a sample of the column."""
    return set(map(code_of, set(column.sample))) - MISSING


def holds_outcomes(column: Column) -> bool:
    """Whether the cells say, whatever the column's name, that they are events."""
    codes = sample_codes(column)
    if not codes or not codes <= _CLEAR.keys():
        return False
    # Single letters may be anything, such as grades A, C and D, or F for female.
    return codes in ({"f", "s"}, {"f", "c"}) or all(len(code) > 1 for code in codes)


def holds_answers(column: Column) -> bool:
    """Whether the cells are all like 1 and 0, or yes and no."""
    codes = sample_codes(column)
    return bool(codes) and codes <= _ANSWERS.keys()


def holds_codes(column: Column) -> bool:
    """Whether the cells are all of the kind that events are coded in."""
    codes = sample_codes(column)
    return bool(codes) and (codes <= _ANSWERS.keys() | {"2"} or codes <= OUTCOMES.keys())


def holds_kinds(column: Column, bounded: bool = False) -> bool:
    """Whether the cells are kinds of censoring. `bounded`: they stand beside a pair of bounds."""
    if names.role_of(column.name) == "truncation":
        return False
    return _are_kinds(set(map(code_of, set(column.sample))) - (MISSING - {"none"}), column, bounded)


def _are_kinds(codes: set[str], column: Column, bounded: bool, told: bool = False) -> bool:
    own = codes & _KINDS.keys() - OUTCOMES.keys() - (set() if "right" in codes else {"no"})
    if not own or not codes <= _KINDS.keys() | OUTCOMES.keys():
        return False
    if "cens" in names.fold(column.name):
        # Beside "Failed", "None" would be the units without a failure.
        return own != {"none"} or not any(OUTCOMES.get(code) for code in codes)
    named = names.role_of(column.name) in ("event", "outcome") and not names.is_mode(column.name)
    named |= told
    kinds = {_KINDS[code] for code in codes & _KINDS.keys()}
    spelt = len(kinds) > 1 and bool(codes & {"interval", "exact", "uncensored"})
    paired = kinds >= {Kind.LEFT, Kind.RIGHT} and (named or {"l", "r", "e"} <= codes)
    by_bounds = bounded and own != {"none"} and (named or bool(codes & {"interval", "i"}))
    return bool(codes & _ONLY_KINDS) or spelt or paired or by_bounds


def censored_modes(column: Column) -> set[str]:
    """Return the codes in a column of failure modes that say that there was no failure."""
    if not names.is_mode(column.name):
        return set()
    # Under "Mode" alone, "Running" may be a way of operating.
    named = names.role_of(column.name) is not None
    return {
        code
        for code in map(code_of, (column.whole or column).distinct)
        if OUTCOMES.get(code) is False and len(code) > 1 and code != "right"
        if named or SURELY_RUNNING.search(code) or code == "suspension"
    }


def read_events(table: Table, column: Column, request: Request, bounded: bool = False) -> Kinds:
    """Return each row's kind, and note how the codes were read."""
    codes = {cell: code_of(cell) for cell in column.distinct}
    # Rows that `where` left out still show how the column is coded.
    found = set(codes.values()) | (sample_codes(column) if column.whole else set())
    told = "event" in request.columns and not request.failed
    left = _as_told("left_censored", found, column, request)
    kinds = _are_kinds(found - (MISSING - {"none"}), column, bounded, told)
    _refuse_gaps(table, column, codes, _gaps_as_codes(found, column, request, kinds))
    if "interval" in names.words(column.name) and not kinds:
        raise DataError(
            f"The {column.label} marks interval censoring. Give such rows as bounds, with "
            f"{flag('lower')} and {flag('upper')}, and {flag('event', 'none')}."
        )
    meaning = {code: _kind(code) for code in (found if kinds else found & _ONLY_KINDS)}
    if request.failed or not kinds:
        failed = _as_told("failed", found, column, request)
        failed = failed or _as_written(found - left, table, column)
        # No flag turns a left-censored or an interval-censored row into another kind.
        kept = {code: k for code, k in meaning.items() if k in (Kind.LEFT, Kind.INTERVAL)}
        meaning = {code: Kind.FAILED if code in failed else Kind.RIGHT for code in found} | kept
    meaning |= dict.fromkeys(left, Kind.LEFT)
    _note_coding(column, codes, meaning, request)
    return column.mapped({cell: int(meaning[code]) for cell, code in codes.items()}, np.int8)


def question_about(table: Table, column: Column, request: Request) -> str:
    """Return what would be asked about the events, to be added to another question."""
    try:
        read_events(table, column, replace(request, notes=[], doubts=[]))
    except DataError as error:
        return f". Also, {str(error).removesuffix('.')}"
    return ""


def read_marks(table: Table, column: Column) -> NDArray[np.bool_]:
    """Return the rows in which a column answers yes."""
    for cell in column.distinct:
        if code_of(cell) not in _ANSWERS:
            raise DataError(
                f"{table.at(column.row_of(cell), column)}: {quote(cell)} is neither 1 nor 0, "
                "neither yes nor no. Correct it."
            )
    sense = names.true_means_failed(column.name)
    return column.mapped({c: _ANSWERS[code_of(c)] == sense for c in column.distinct}, bool)


def _kind(code: str) -> Kind:
    return _KINDS.get(code, Kind.FAILED if OUTCOMES.get(code) else Kind.RIGHT)


def _gaps_as_codes(found: set[str], column: Column, request: Request, kinds: bool) -> set[str]:
    """Return the spellings of "nothing" that are codes here, and not missing values."""
    if not request.failed:
        return {"none"} if kinds else set()
    # A mode, or a mark such as x or 1, is left empty where it does not apply.
    if len(found - MISSING) == 1 or names.is_mode(column.name) or _names_blank(request):
        return set(MISSING - {"?", "#n/a"})
    return {"none", "-"}


def _names_blank(request: Request) -> bool:
    return any(part.strip() in ("", "blank") for c in request.failed for part in c.split(","))


def _refuse_gaps(table: Table, column: Column, codes: dict[str, str], allowed: set[str]) -> None:
    for cell, code in codes.items():
        if code.startswith(("=", "#")) or code in MISSING - allowed:
            meant = names.is_mode(column.name) or len(set(codes.values()) - MISSING) == 1
            hint = f" If that has a meaning here, {how_to_name_failures(column)}." * meant
            raise DataError(
                f"{table.at(column.row_of(cell), column)}: {missing(cell, 'event')}{hint}"
            )


def how_to_name_failures(column: Column) -> str:
    """Say how `failed` is used on this column."""
    blank = ", where 'blank' stands for an empty cell" * ("" in column.distinct)
    return f"give every code of a failure with {flag('failed')}{blank}"


def _note_coding(
    column: Column, codes: dict[str, str], meaning: dict[str, Kind], request: Request
) -> None:
    shown = {code: quote(cell) for cell, code in reversed(codes.items())}
    sides = [[shown[code] for code in sorted(shown) if meaning[code] == kind] for kind in Kind]
    coding = "; ".join(f"{listed(c)} = {said}" for c, said in zip(sides, _SAID, strict=True) if c)
    lumped = bool(request.failed) and len(sides[Kind.RIGHT]) > 1
    request.note(f"Events are in {column.label}: {coding}.", doubt=lumped)


def _as_told(argument: str, found: set[str], column: Column, request: Request) -> set[str]:
    """Return the column's codes that the user gave as `failed` or as `left_censored`."""
    told: set[str] = set()
    for code in getattr(request, argument):
        if (argument, code) == ("left_censored", "none") and code not in found:
            continue
        parts = [code] if code in found else [code_of(part) for part in code.split(",")]
        for part in parts:
            same = {part}
            # True stands for 1 or yes, but F for "failed" must not stand for 0 or no.
            answer = part in _ANSWERS and part not in OUTCOMES
            if part not in found and answer and found <= _ANSWERS.keys():
                same = {other for other in _ANSWERS if _ANSWERS[other] == _ANSWERS[part]}
            elif part == "blank" and part not in found and "" in found:
                same = {""}
            elif part not in found:
                raise DataError(
                    f"{flag(argument)} is {quote(part)}, which is not in {column.label}. "
                    f"Its codes are {shown(found)}."
                )
            told |= same
    return told


def _as_written(found: set[str], table: Table, column: Column) -> set[str]:
    if found <= OUTCOMES.keys():
        failed = {code for code in found if OUTCOMES[code]}
        # Of two letters one is a failure: A may be "actual", and C "complete".
        if failed or len(found) == 1 or max(map(len, found)) > 1:
            return failed
        raise DataError(_unknown_code(found, set(), table, column))
    if found <= _ANSWERS.keys():
        sense = _sense(column, table.caption)
        if sense is None:
            raise DataError(
                f"{table.at(0, column)}: it is not clear whether {quote(column.distinct[0])} means "
                f"failed or censored here. Give the code of a failure with {flag('failed')}, or "
                f"{flag('event', 'none')} if the column holds no events."
            )
        return {code for code in found if _ANSWERS[code] == sense}
    families = (set(_ANSWERS), set(OUTCOMES), {*OUTCOMES, *_KINDS})
    known = max(families, key=lambda family: len(found & family))
    if censored := censored_modes(column):
        doubtful = {code for code in found if is_doubtful_mode(code) or code == "unknown"}
        known = censored | _ONLY_KINDS | (found - doubtful)
        if found <= known:
            return found - censored
    raise DataError(_unknown_code(found, known, table, column))


def is_doubtful_mode(code: str) -> bool:
    """Whether a failure mode might, for all that it says, be no failure."""
    sides = {"left", "right", "interval"}
    return bool(MAYBE_RUNNING.search(code)) or code in MISSING | OPEN | sides | {"0"}


def may_count_failures(column: Column) -> bool:
    """Whether a column holds whole numbers under a name for failures, or under F or d."""
    named = names.tally_of(column.name) == "failures" or names.fold(column.name) in ("f", "d")
    return named and all(map(str.isdecimal, sample_codes(column)))


def other_meanings(column: Column) -> str:
    """Return a sentence on what to do if a column's codes say more than failed or not."""
    found = sample_codes(column)
    if may_count_failures(column) and not found <= {"0", "1"}:
        return f" If it holds numbers of failures, name it with {flag('failures')}."
    sided = found & {"left", "l", "interval", "-1", "u"} or DETECTION.search(column.name)
    if sided or len(found & set("0123")) > 2:
        return f" Any other code is right-censored, unless it is in {flag('left_censored')}."
    return ""


def _unknown_code(found: set[str], known: set[str], table: Table, column: Column) -> str:
    odd = next((c for c in column.distinct if code_of(c) not in known), column.distinct[0])
    return (
        f"{table.at(column.row_of(odd), column)}: the event code {quote(odd)} has no agreed "
        f"meaning (the codes are {shown(found)}). Correct it, give {flag('event', 'none')} if the "
        f"column holds no events, or give the codes of a failure with {flag('failed')}."
        + other_meanings(column)
    )


def _sense(column: Column, caption: str) -> bool | None:
    """Whether 1 is a failure, by the column's name and by any legend in it or above the table."""
    own, above = _legend(column.name), _legend(caption)
    if own:
        return own.pop() if len(own) == 1 else None
    sense = names.true_means_failed(column.name)
    unread_legend = "=" in column.name and not re.search(r"1\s*=\s*y", column.name.lower())
    # Without a header, a title that speaks of censoring may be what names the column.
    unread_header = not column.name and not above and names.speaks_of_censoring(caption)
    return None if unread_legend or unread_header or above - {sense} else sense


def _legend(text: str) -> set[bool]:
    """Return what phrases such as "0 = failed" say: True where 1 is a failure."""
    pairs = [(a or d, b or c) for a, b, c, d in _LEGEND.findall(names.fold(text))]
    return {
        (digit == "1") == OUTCOMES[word]
        for digit, word in pairs
        if len(word) > 1 and word in OUTCOMES and word not in ("event", "censor", "cens")
    }


def shown(codes: Iterable[str]) -> str:
    """List some codes for a message."""
    return listed(map(quote, sorted(codes)), most=6)
