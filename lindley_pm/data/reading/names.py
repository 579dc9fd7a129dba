"""What the name of a column says about its role."""

import re
import unicodedata
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


UNITS = _set(
    "seconds secs sec minutes mins hours hour hrs hr h days weeks wks months years yrs cycles "
    "miles km kilometers kilometres revolutions horas dias semanas meses anos heures jours mois "
    "stunden tage wochen monate jahre zyklen"
)
_TIME = UNITS | _set(
    "time times duration durations lifetime lifetimes life lifespan ttf tbf tte futime stime "
    "survtime survivaltime failuretime eventtime runtime uptime mileage tempo tempos tiempo "
    "tiempos temps duree duracao duracion zeit dauer lebensdauer laufzeit ausfallzeit"
)
_EVENT = _set(
    "event events status failed failure failures fail dead death deaths died delta observed "
    "uncensored fustat obito falha evento fallo falla muerte evenement statut deces ereignis "
    "ausfall ausgefallen"
)
_REVERSED = _set(
    "censored suspended suspension suspensions survived survivors alive censurado zensiert"
)
# Programs disagree on whether 1 under these names is a failure or a censored time.
_CENSOR = _set("censor cens censoring cnsr censura censure zensur")
_OUTCOME = _set("state outcome result tag indicator disposition estado situacao zustand etat")
# A status under one of these words describes the patient, and is no event.
_TRAITS = _set(
    "smoking smoker marital performance ecog er pr her estrogen progesterone receptor hiv hpv "
    "menopausal menopause nodal node margin mutation mgmt idh msi kras egfr employment insurance "
    "socioeconomic"
)
ENDPOINTS = _set("os pfs dfs dss pfi dfi rfs efs dmfs css ttp")
_CLINICAL_EVENT = re.compile("relaps|recur|progress|vital|churn")
# These name a time only over numbers, and only where no column has a plainer name.
_MAYBE_TIME = re.compile(
    rf"(?:overall )?(?:{'|'.join(sorted(ENDPOINTS))}|surv|survival|fu|follow ?up|lenfol|dur|"
    r"tenure|aval|nf|fail(?:ure)? t|"
    r"(?!age|pack|prot|wait|diag|down|over|holi)\w+(?:time|days|wks|weeks|months|yrs|years))"
)
_COUNT = _set("count counts n freq frequency frequencies quantity qty anzahl frequencia frecuencia")
_NUMBER = _set("number num no")
_COUNTED = _set(
    "of in units unit items cases failures failed events deaths state group obs observations"
)
_FILLER = _TIME | _set("age at of bound limit interval end endpoint inspection point t")
_TRUNCATION = _set("truncation truncated trunc ltrunc")
_ENTRY = _TRUNCATION | _set("entry enter entered entrada")
_BY_CORE = {
    "lower": _set("lower left l lo low from lb tl ll xl lowerbound lwr ltime"),
    "upper": _set("upper right r u hi high to ub tr ul xr upperbound upp upr rtime utime"),
    "start": _set("start tstart begin"),
    "stop": _set("stop tstop exit"),
}
_NOT_A_CODE = _set("date id mode cause type reason rate number no description")
_IDENTIFIER = _set(
    "id index idx obs row rownames no nr serial sn unit item subject patient sample specimen "
    "unnamed name i"
)
GROUPS = _set(
    "group groups grp batch lot treatment treat treated trt rx arm control placebo drug therapy "
    "condition cohort stratum strata supplier vendor manufacturer brand design material model "
    "site plant line shift machine temp temperature celsius kelvin degrees deg stress load "
    "voltage volts dose humidity pressure gruppe grupo groupe"
)
_COVARIATE = (
    GROUPS
    | _TRAITS
    | _set(
        "age sex gender male female year stage grade race smoker smoking married surgery diabetes "
        "hist histology score bmi height length diameter thickness speed cost price income region "
        "country location position side eye hand operator colour color class category pair block "
        "replicate rep centre center inst idade sexo edad alter geschlecht x z litter nodes karno "
        "karnofsky albumin bilirubin wbc pack plan department dept room activity diagnosis "
        "education"
    )
)
_MODE = _set("mode modes cause reason mechanism ursache ausfallursache causa modo")
_TALLY_FILLER = _COUNT | _NUMBER | _set("of units items parts nr at on found")
_TALLIES = {
    "failures": _EVENT - _set("status statut fustat delta")
    | _set("fails cracked broken defective defectives rejects")
    | _set("ausfalle falhas fallos fallas obitos"),
    "survivors": _REVERSED
    | _CENSOR
    | _set(
        "surviving running remaining unfailed withdrawn withdrawals lost losses removed removals"
    )
    | {"right censored", "not failed", "still running", "lost to follow up", "censorings"},
    "passed": _set("passed pass passes good ok successes uncracked"),
    "inspected": _set("inspected tested examined checked sampled trials") | {"sample size"},
    "risk": _set("risk atrisk nrisk entering test"),
    "total": _set("total size exposed population"),
}
_GENERIC = _set("x y value values data age v1")
_UNIT_CELLS = UNITS | _set("h s d min - 0/1 1/0 $ € £ %")
_BRACKETS = re.compile(r"[(\[].*?(?:[)\]]|$)")
_JOINED = re.compile(
    r"\b(age)(?=(?:entry|exit|in|out|start|stop|end)\b)|\b(entry|exit|start)(?=age\b)|"
    r"\b(entry|exit|trunc)(?=time\b)"
)
_LAST_GOOD = _set("inspected inspection inspect good ok working checked check readout negative")
# The beginnings of the words that name a log's dates. The first role that fits is taken.
_DATE_ROLES = {
    "as_of": r"\b(?:last (?:seen|contact|follow|fu|visit|known|obs|check|insp|ok|good)|"
    r"as of|censor|cut ?off|extract|snapshot)",
    "end": r"\b(?:end(?:ed|e|ing|date)?\b|fail|remov|death|died|dead|dod\b|stop|decomm|retire|"
    r"replace|return|exit|close|to$|final|finish|terminat|churn|cancel|event|discharg|scrap|"
    r"out of service|broke|breakdown|fault|trip|pull|claim|relapse|recur|progress|ausfall|ausbau|"
    r"fi[nm]\b|falha|fall[oa]|obito|deces|panne)",
    "start": r"\b(?:start|install|comm(?:ission| d$)|in ?service|begin|birth|born|dob\b|"
    r"manufactur|buil[dt]|ship|sold|sale|purchas|enrol|diagnos|entry|enter|randomi|admi[st]|open|"
    r"hire|from$|deploy|fitted|sign ?up|join|surgery|transplant|inbetrieb|einbau|inicio|instala|"
    r"debut|mise en service)",
}


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower the case and drop accents and stray spaces, for comparing names and codes."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def words(name: str) -> list[str]:
    """Split a name into words, leaving out a unit or a legend in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])(?!(?<=\bp)H)", " ", _BRACKETS.sub(" ", name[:200]))
    plain = " ".join(re.findall(r"[^\W\d_]+", fold(re.sub(r"^#(?= *[^\W\d])", "number ", spaced))))
    return _JOINED.sub(r"\g<0> ", plain).split()


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """Return the role that a name suggests.

    Besides the reader's roles there are "start" and "stop", which mean either an interval or an
    entry and a time; "outcome", which is an event only if the column holds codes; "inspection",
    the age at which a unit last worked; "truncation", its kind; and "below", a mark of left
    censoring.
    """
    found = set(words(name))
    if not found or found & {"date", "timestamp", "stamp"} or _is_trait(found):
        return None
    if found & _TRUNCATION:
        return "truncation" if found & _set("indicator type kind flag right upper") else "entry"
    if re.search(r"left ?cens|non ?detect|\bbdl\b|below (?:lod|det)", " ".join(words(name))):
        return "time" if found & _TIME else "below"
    if found & {"last", "previous"} and found & _LAST_GOOD:
        known = _FILLER | _LAST_GOOD | {"last", "previous", "seen", "known"}
        return "inspection" if found <= known else None
    if found - _FILLER in ({"first", "failed"}, {"first", "positive"}, {"first", "bad"}):
        return "stop"
    if found in ({"age", "in"}, {"age", "out"}):
        return "entry" if "in" in found else "stop"
    if found & _ENTRY and found - _ENTRY <= _FILLER | {"left", "late", "delayed", "study"}:
        return "entry"
    core = found - _FILLER
    for role, known in _BY_CORE.items():
        # "Miles to" is the beginning of "miles to failure", not an upper bound.
        if len(core) == 1 and core <= known and (core != {"to"} or not found & UNITS):
            return role
    if "end" in found and not core:
        return "stop"
    if _is_count(found, name):
        return "count"
    coded = found & (_EVENT | _REVERSED | _CENSOR)
    if found & _TIME and not (coded and found & {"status", "indicator", "flag"}):
        return "time"
    if found == {"t"} or (coded and "age" in found):
        return "time"
    if (coded and not found & _NOT_A_CODE) or found & (_REVERSED | _CENSOR) or found == {"e"}:
        return "event"
    if coded or found & _OUTCOME or found in ({"c"}, {"d"}, {"f", "s"}, {"f", "or", "s"}):
        return "outcome"
    return None


def _is_trait(found: set[str]) -> bool:
    return bool(found & _TRAITS) and found & (_EVENT | _TIME | _CENSOR) == {"status"}


def may_be_time(name: str) -> bool:
    """Whether a name without a role is one that some give to their times, as "OS" and "fu" are."""
    return _MAYBE_TIME.fullmatch(" ".join(words(name))) is not None


def may_be_event(name: str) -> bool:
    """Whether a name is that of an outcome, which may or may not be the one that is timed."""
    return role_of(name) == "outcome" or _CLINICAL_EVENT.search(fold(name)) is not None


def ends_before_death(name: str) -> bool:
    """Whether a name is that of a time to relapse or progression."""
    found = set(words(name)) & {"pfs", "pfi", "dfs", "dfi", "rfs", "efs", "ttp", "rtime"}
    return bool(found or _CLINICAL_EVENT.search(fold(name)))


def is_planned(name: str) -> bool:
    """Whether a name is that of a date or a span that was only foreseen."""
    return re.search("warranty|plan(?!t)|due|expect|schedul", fold(name)) is not None


def date_role(name: str) -> str | None:
    """Return "start", "end" or "as_of" if a column of dates under this name would be that."""
    text = " ".join(word for word in words(name) if word not in ("date", "dt"))
    if is_planned(text) or "returned to" in text:
        return None
    return next((role for role, start in _DATE_ROLES.items() if re.search(start, text)), None)


def is_known(name: str) -> bool:
    """Whether a name suggests any role, as that of numbers or of dates."""
    return bool(role_of(name) or (len(words(name)) < 4 and date_role(name)))


def _is_count(found: set[str], name: str) -> bool:
    if "hz" in fold(name) or not found <= _COUNT | _NUMBER | _COUNTED:
        return False
    # "Number of units" is a count; "unit number" is a label.
    return bool(found & _COUNT) or (words(name)[0] in _NUMBER and len(found) > 1)


def true_means_failed(name: str) -> bool | None:
    """Whether 1, TRUE or yes under this name is a failure. None if the name does not say."""
    found = set(words(name))
    negated = bool(found & {"not", "non", "no"})
    if role_of(name) == "below":
        return not negated or "detect" in found
    if found & (_CENSOR | {"survival", "free", "pass", "ok"}) or role_of(name) == "outcome":
        return None
    if not found & _REVERSED and speaks_of_censoring(name):
        # The word stands in brackets, as in "status (censored)", or inside another.
        return True if found == {"uncensored"} else None
    if found & _REVERSED:
        return None if found & (_EVENT | _COUNT | _NUMBER - {"no"}) else negated
    return not negated


def speaks_of_censoring(text: str) -> bool:
    """Whether a word for units that did not fail stands anywhere in the text."""
    return re.search("cens|suspen|alive|survived", fold(text)) is not None


def tally_of(name: str) -> str | None:
    """Return which units a column under this name would count, if it holds whole numbers."""
    found = words(name)
    core = " ".join(word for word in found if word not in _TALLY_FILLER)
    if not core:
        return "total" if found and role_of(name) == "count" else None
    fits = (k for k, known in _TALLIES.items() if core in known or set(core.split()) <= known)
    return next(fits, None)


def is_plural(name: str) -> bool:
    """Whether a name speaks of several units, as "Failures" and "Number dead" do."""
    found = words(name)
    return any(w in _COUNT | _NUMBER or (w.endswith("s") and w not in _CENSOR) for w in found)


def is_identifier(name: str) -> bool:
    """Whether a name is that of a label for the row."""
    found = words(name)
    return (bool(found) and (found[-1] in _IDENTIFIER or found[0] == "id")) or name == "#"


def is_covariate(name: str) -> bool:
    """Whether a name plainly describes the unit, and so is neither an event nor a count."""
    found = set(words(name))
    coded = _COUNT | _EVENT | _REVERSED | _CENSOR | {"size"}
    return _is_trait(found) or (bool(found & _COVARIATE) and not found & coded)


def is_only_covariate(name: str) -> bool:
    """Whether every word describes the unit: "Machine type" does, and "machine down" does not."""
    found = set(words(name)) - _set("type level is has of at in the no nr number id code c")
    # GraphPad Prism puts a group's events under its name, and a condition may be "broken".
    return bool(found) and found <= _COVARIATE - {"control", "placebo", "condition"}


def is_mode(name: str) -> bool:
    """Whether a name is that of the way in which, or the reason why, a unit left."""
    found = set(words(name))
    return bool(found & _MODE or (found & _EVENT and found & {"type", "code", "description"}))


def is_stress(name: str) -> bool:
    """Whether a name ends in a level of stress, as "150 °C" and "Life at 30kV" do."""
    return re.search(r"\d ?(?:°? ?[cfk]|k?v|mpa|k?n|ksi|psi|bar|mg)$", fold(name)) is not None


def is_generic(name: str) -> bool:
    """Whether a name is one that programs and people give to any column of values."""
    return fold(name) in _GENERIC


def is_units_row(cells: list[str]) -> bool:
    """Whether the cells hold only units or legends, as the second row of a header does."""
    return all(cell[:1] in "([" or fold(cell) in _UNIT_CELLS for cell in cells)


def is_plain_name(name: str) -> bool:
    """Whether every word is one that names columns: "Failure time" is, "Life test" is not."""
    return set(words(name)) <= _FILLER | _EVENT | {"to", "in", "survival"}


def is_qualified(name: str) -> bool:
    """Whether an event's name has a word that may make it another thing, as in "heart failure"."""
    known = _EVENT | _REVERSED | _CENSOR | _OUTCOME | _IDENTIFIER | _set("is has vital survival")
    return not set(words(name)) <= known
