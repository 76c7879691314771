"""Faulty programs for pools, shared seats and ties. `hunting.py` checks them, and the correct ones."""

from functools import partial

from wrong import Program

_Program = partial(Program, file="right_rules.py")
_POOLS = 'pools.get(h, [{"name": "all", "seats": capacities[h]}])'
_ELIGIBLE, _OTHERS = 'a in groups[pool["for"]]]', "[a for a in left if a not in chosen][: seats - len(chosen)]"
_CUT = 'in cap["institutions"]]\n            for a in theirs[cap["seats"] :]:\n                '


def _pools(name: str, old: str, new: str) -> Program:
    return _Program("pools", name, "reserves", "da", old, new)


def _shared(name: str, old: str, new: str) -> Program:
    return _Program("shared", name, "projects", "da", old, new)


WRONG = [
    _pools("the pools are ignored", _POOLS, '[{"name": "all", "seats": capacities[h]}]'),
    _pools("reserves always fill first", _POOLS, f'sorted({_POOLS}, key=lambda pool: "for" not in pool)'),
    _pools("open seats always fill first", _POOLS, f'sorted({_POOLS}, key=lambda pool: "for" in pool)'),
    _pools("every reserve is soft", 'pool.get("unfilled") == "anyone"', '"for" in pool'),
    _pools("a soft reserve stays empty", _OTHERS, "[]"),
    _pools("seats do not pass on", ' + extra.get(pool["name"], 0)', ""),
    _pools(
        "seats that pass on go to anyone",
        'pool.get("unfilled") == "anyone"',
        'pool.get("unfilled", "empty") != "empty"',
    ),
    _pools("a passed seat does not pass again", "+ seats - len(chosen)\n", '+ max(0, pool["seats"] - len(chosen))\n'),
    _pools(
        "a soft reserve ignores its group",
        "chosen = eligible[:seats]",
        'chosen = [] if pool.get("unfilled") == "anyone" else eligible[:seats]',
    ),
    _pools(
        "only her first group counts", _ELIGIBLE, 'pool["for"] == next((g for g in groups if a in groups[g]), None)]'
    ),
    _pools(
        "members may not have open seats",
        '"for" not in pool or ',
        '("for" not in pool and not (h in pools and any(a in g for g in groups.values()))) or "for" in pool and ',
    ),
    _pools(
        "the worst members get the reserve",
        "chosen = eligible[:seats]",
        'chosen = eligible[::-1][:seats] if "for" in pool else eligible[:seats]',
    ),
    _shared("the shared cap is ignored", 'theirs[cap["seats"] :]', "[]"),
    _shared("the cap is one too high", 'theirs[cap["seats"] :]', 'theirs[cap["seats"] + 1 :]'),
    _shared(
        "the cap is for each project",
        'theirs[cap["seats"] :]',
        '[a for k, a in enumerate(theirs) if sum(kept[b] == kept[a] for b in theirs[:k]) >= cap["seats"]]',
    ),
    _shared(
        "the latest comer loses", '[a for a in cap["priority"] if kept.get(a)', "[a for a in offers if kept.get(a)"
    ),
    _shared(
        "refused offers use up the cap",
        f"if kept.get(a) {_CUT}del kept[a]",
        f"if offers.get(a) {_CUT}kept.pop(a, None)",
    ),
    _Program(
        "ties",
        "only the first of a tie is listed",
        "break_ties",
        "weakly-stable",
        "(tie if isinstance",
        "(tie[:1] if isinstance",
    ),
    _Program("ties", "breaking ties is not strongly stable", "break_ties", "strongly-stable"),
    _Program("ties", "strong stability is not super-stability", "strongly_stable", "super-stable"),
    _Program("ties", "it gives up where only a strongly stable one exists", "super_stable", "strongly-stable"),
    _Program(
        "ties",
        "only the applicant may be indifferent",
        "strongly_stable",
        "strongly-stable",
        "hers + its >= 1",
        "its >= 1",
    ),
]
RIGHT = [
    _Program("right", "reserves", "reserves", "da"),
    _Program("right", "reserves are stable", "reserves", "stable"),
    _Program("right", "projects", "projects", "da"),
    _Program("right", "breaking ties is weakly stable", "break_ties", "weakly-stable"),
    _Program("right", "strongly stable", "strongly_stable", "strongly-stable"),
    _Program("right", "super-stable", "super_stable", "super-stable"),
]
