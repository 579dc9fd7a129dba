"""The families that a comparison takes: by default, by the name of a group, or one by one."""

from collections.abc import Iterable

from lindley_pm.families.base import Family
from lindley_pm.families.registry import BUILT_IN, VARIANTS, FamilyLike, get_family, list_families


def chosen_families(items: Iterable[FamilyLike] | None) -> list[Family]:
    """Return the distinct families, or raise a ValueError if they cannot be ranked together."""
    every = [get_family(name) for name in list_families()]
    continuous = [family for family in every if not family.discrete]
    if items is None:
        return [family for family in continuous if family not in VARIANTS]
    groups = {
        "variants": [get_family(variant.name) for variant in VARIANTS],
        "all": continuous,
        # A user's own family of one of those two names keeps it.
        **{family.name: [family] for family in every if family not in BUILT_IN},
        "counts": [family for family in every if family.discrete],
    }
    chosen: list[Family] = []
    for item in items:
        group = groups.get(item.strip().lower()) if isinstance(item, str) else None
        chosen += group or [get_family(item)]
    chosen = list(dict.fromkeys(chosen))
    if not chosen:
        raise ValueError("families must name at least one family.")
    names = [family.name for family in chosen]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(
            f"Two different families have the same name, {twice[0]!r}. Give each its own `name`."
        )
    kinds = {family.discrete: family.name for family in chosen}
    if len(kinds) > 1:
        raise ValueError(
            f"{kinds[True]} is for counts and {kinds[False]} is continuous, and a probability "
            "cannot be ranked against a density. Compare each kind on its own."
        )
    return chosen
