"""Pools as a market file has them: reading, editing and showing them.

The public functions are fields of the `RuleFormat` for pools, which `spec/rules/rule.py` explains.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from ...markets.parsing import ParseContext, as_record, as_seats
from ...text.quoting import counted, quoted, suggestion
from ..rule import Data, Difference, Renaming
from .choosing import ANYONE, EMPTY, Pool, Pools


def read(context: ParseContext) -> tuple[Data, list[Pools]]:
    members = {name: frozenset(names) for name, names in context.groups.items()}
    written: dict[str, list[Data]] = {}
    rules: list[Pools] = []
    for h, value in context.entries("pools").items():
        if context.institutions.knows(h, "pools") and (pools := _pools(context, h, value)):
            written[h] = pools
            rules.append(Pools((h,), [_pool(pool, pools, members) for pool in pools]))
    return written, rules


def _pools(context: ParseContext, h: str, value: object) -> list[Data] | None:
    """One institution's pools in normal form, or None if there is any problem with them."""
    problems, place = context.problems, f"pools[{quoted(h)}]"
    before = len(problems.found)
    pools: list[Data] = []
    for at, item in enumerate(context.institutions.items(value, place)):
        if record := as_record(item, f"{place}[{at}]", problems, ("name", "seats"), "for", "unfilled"):
            pool = {key: record[key] for key in ("name", "seats", "for", "unfilled") if record.get(key) is not None}
            pools.append(pool | {"seats": as_seats(pool["seats"], f"{place}[{at}]", problems)})
    for at, pool in enumerate(pools):
        for cause in _faults(at, pools, context.groups):
            problems.add(f"{place}, pool {quoted(pool['name'])}", cause)
    total = sum(pool["seats"] for pool in pools)
    if len(problems.found) == before and not pools:
        problems.add(place, "has no pool; leave it out, or give it one")
    elif len(problems.found) == before and context.capacities.setdefault(h, total) != total:
        problems.add(place, f"has {counted(total, 'seat')} in all, but capacities gives it {context.capacities[h]}")
    return pools if len(problems.found) == before else None


def _faults(at: int, pools: Sequence[Data], groups: Mapping[str, object]) -> Iterator[str]:
    pool, names = pools[at], [str(other["name"]) for other in pools]
    given = (key for key in ("name", "for", "unfilled") if key in pool)
    if wrong := [key for key in given if not (pool[key] and type(pool[key]) is str)]:
        yield f"{quoted(wrong[0])} must be text, and not empty"
        return
    name = pool["name"]
    group = pool.get("for")
    unfilled = pool.get("unfilled")
    if name in names[:at]:
        yield "is repeated"
    if name in (EMPTY, ANYONE):
        yield f'needs another name, since "{EMPTY}" and "{ANYONE}" have their own meanings as values of "unfilled"'
    if group is not None and group not in groups:
        yield f"is for {quoted(group)}, which is not a group{suggestion(group, groups)}"
    if group is not None and unfilled is None:
        yield f'needs "unfilled", for the seats that its group does not fill: "{EMPTY}", "{ANYONE}" or a later pool'
    elif group is None and unfilled == ANYONE:
        yield 'has "unfilled", but no "for" to name the group that has first claim on its seats'
    elif unfilled in names[: at + 1]:
        yield f"passes its unfilled seats to {quoted(unfilled)}, but seats pass only to a later pool"
    elif unfilled not in (None, EMPTY, ANYONE, *names):
        hint = suggestion(str(unfilled), [EMPTY, ANYONE, *names])
        yield f'has "unfilled": {quoted(unfilled)}, which is not "{EMPTY}", "{ANYONE}" or a later pool{hint}'


def _pool(pool: Data, pools: Sequence[Data], members: Mapping[str, frozenset[str]]) -> Pool:
    group: str | None = pool.get("for")
    unfilled = group and pool["unfilled"]  # A pool that is open to all leaves seats only when nobody is left.
    passes_to = next((at for at, other in enumerate(pools) if other["name"] == unfilled), None)
    in_group = members[group] if group else frozenset[str]()
    return Pool(pool["name"], pool["seats"], group, in_group, unfilled == ANYONE, passes_to)


def rename(data: Data, applicants: Renaming, institutions: Renaming) -> None:
    data["pools"] = {institutions[h]: pools for h, pools in data.get("pools", {}).items() if h in institutions}


def repair_after_edit(data: Data) -> None:
    """Makes the pools add up to the capacity. The last pool gets any new seats, and is the first to lose any."""
    for h, pools in data.get("pools", {}).items():
        change = data["capacities"][h] - sum(pool["seats"] for pool in pools)
        for pool in reversed(pools):
            step = max(change, -pool["seats"])
            pool["seats"] += step
            change -= step


def encode_capacities(data: Data) -> None:
    """Gives one open pool to each institution that has no pools, unless it has the default of one seat."""
    for h, seats in data["capacities"].items():
        if seats != 1:
            data["pools"].setdefault(h, [{"name": "open", "seats": seats}])


def _shown(pools: Sequence[Data] | None) -> str:
    def one(pool: Data) -> str:
        reserved = f" for {pool['for']}, unfilled: {pool['unfilled']}" if "for" in pool else ""
        return f"{pool['name']} ({counted(pool['seats'], 'seat')}{reserved})"

    return ", then ".join(map(one, pools)) if pools else "none"


def rows(data: Data) -> Iterator[tuple[str, str]]:
    for h, pools in data["pools"].items():
        yield f"pools of {h}", _shown(pools)


def differences(old: Data, new: Data, common: Collection[str]) -> Iterator[Difference]:
    for h in (h for h in new["priorities"] if h in old["priorities"]):
        was, now = (data.get("pools", {}).get(h) for data in (old, new))
        if was != now:
            yield h, f"The pools of {h} are {_shown(now)} in place of {_shown(was)}."
