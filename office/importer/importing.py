"""`import`: from people's files to a market file, with an account of how they were read."""

from collections import Counter
from pathlib import Path
from typing import Any

from ...spec.markets.contents import Parts
from ...spec.markets.validation import validate
from ...spec.text.errors import BadInput
from ...spec.text.files import read_bytes
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.grid import Grid, folded, is_workbook
from ..tables.values import flat
from .doubtful_names import require_real_names
from .draft import Draft, ImportOptions
from .from_tables import read_tables
from .from_text import read_glasgow, read_json_market
from .seats import read_capacities, read_pools, read_shared
from .sheets import grid_for, sheets_of, text_of
from .ties import count_ties, settle_ties


def import_market(options: ImportOptions) -> tuple[dict[str, Any], dict[str, Any]]:
    """The market file's content, and the account."""
    draft = Draft(options)
    _read(draft)
    draft.problems.stop_if_any()
    settle_ties(draft)
    draft.problems.stop_if_any()
    if options.shared:
        read_shared(grid_for("shared", options.shared, draft), draft)
    pooled = draft.orders.get("pools")
    if missing := [
        h for h in draft.priorities if h not in draft.capacities and not (isinstance(pooled, dict) and h in pooled)
    ]:
        draft.warnings.append(
            f"{len(missing):,} institutions have no capacity given, and get 1 seat: {listing(missing, 5)}"
        )
    if draft.turns is not None:
        lottery = draft.orders.get("lottery")
        luck = {a: at for at, a in enumerate(draft.orders["lottery"])} if isinstance(lottery, list) else {}
        turns = [a for tier in draft.turns for a in sorted(flat([tier]), key=lambda a: luck.get(a, 0))]
        draft.preferences = {a: draft.preferences[a] for a in turns} | draft.preferences
    market = {"preferences": draft.preferences, "priorities": draft.priorities}
    source = listing(
        str(path)
        for path in (options.file, options.preferences, options.lottery, options.pools, options.shared)
        if path
    )
    parts = validate(
        market | {"capacities": draft.capacities} | draft.orders, source, allow_unbroken=options.ties == "keep"
    )
    return market | {"capacities": parts.capacities} | draft.orders, _account(draft, parts)


def _seated(capacities: Grid | None, draft: Draft) -> tuple[dict[str, str] | None, dict[str, str]]:
    """Where each institution's seats are given, if a table gives them all; and where its pools are."""
    options = draft.options
    pooled = read_pools(grid_for("pools", options.pools, draft), draft) if options.pools else {}
    if options.capacity_column and not capacities:
        raise BadInput("--capacity-column: names a column of --capacities")
    return (pooled | read_capacities(capacities, draft) if capacities else None), pooled


def _read_tables(preferences: Grid, priorities: Grid | None, capacities: Grid | None, draft: Draft) -> None:
    options = draft.options
    if sum(map(bool, (priorities, options.priority_column, options.priority))) > 1:
        raise BadInput("give only one of --priorities, --priority-column and --priority")
    if not (priorities or options.priority_column or options.priority or options.settles_ties):
        raise BadInput(
            "give --priorities, --priority or --priority-column; or, if all tie, --lottery, --seed or --ties"
        )
    seated, pooled = _seated(capacities, draft)
    read_tables(preferences, priorities, seated, draft)
    draft.problems.stop_if_any()
    require_real_names(draft, seated or (), priorities is not None)
    groups = {folded(name): name for name in draft.orders.get("groups", ())}
    for pool in (pool for h in pooled for pool in draft.orders["pools"][h] if "for" in pool):
        if pool["for"] not in groups.values():  # A flag's group has its header's letter case.
            pool["for"] = groups.get(folded(pool["for"]), pool["for"])
    wanted = {h for entries in draft.preferences.values() for h in flat(entries)} if pooled else set[str]()
    for h, place in pooled.items():
        if h not in draft.capacities and h not in wanted and not wanted <= pooled.keys():
            draft.require(place, h, wanted, "an institution with seats or applicants")
        draft.priorities.setdefault(h, [])


def _read(draft: Draft) -> None:
    options = draft.options
    capacities = options.capacities and grid_for("capacities", options.capacities, draft)
    if options.file and not (options.preferences or options.priorities):
        _read_whole(options.file, capacities, draft)
    elif options.preferences and not options.file:
        priorities = options.priorities and grid_for("priorities", options.priorities, draft)
        _read_tables(grid_for("preferences", options.preferences, draft), priorities, capacities, draft)
    else:
        raise BadInput("give either one FILE, or --preferences")
    for sheet in options.sheets:
        if not any(folded(grid.sheet) == folded(sheet) for grid in draft.grids):
            raise BadInput(f"--sheet: no workbook has a sheet {quoted(sheet)} with anything on it")


def _read_workbook(path: Path, capacities: Grid | None, draft: Draft) -> None:
    grids = sheets_of(path, draft)
    found = Counter(header_words.part(grid.sheet) for grid in grids)
    sheets = {header_words.part(grid.sheet): grid for grid in grids}
    if found["preferences"] != 1 or found["priorities"] > 1 or found["capacities"] > 1:
        names = listing(grid.sheet for grid in grids)
        advice = "name one each preferences, priorities and capacities, or give it as --preferences"
        raise BadInput(f"{path}: has the sheets {names}; {advice}")
    draft.warnings += [f"{grid.source} is not used" for grid in grids if header_words.part(grid.sheet) is None]
    _read_tables(sheets["preferences"], sheets.get("priorities"), capacities or sheets.get("capacities"), draft)


def _read_whole(path: Path, capacities: Grid | None, draft: Draft) -> None:
    if is_workbook(data := read_bytes(path)):
        return _read_workbook(path, capacities, draft)
    if draft.options.names_columns:
        raise BadInput(f"{path}: options that name columns are for a table; give it as --preferences")
    text = text_of(data, path, draft)
    (read_json_market if text.lstrip().startswith(("{", "[")) else read_glasgow)(text, str(path), draft)
    for h, place in (_seated(capacities, draft)[0] or {}).items():
        draft.require(place, h, draft.priorities, "an institution")


def _account(draft: Draft, parts: Parts) -> dict[str, Any]:
    wishes, ranks = parts.preferences.lists, parts.priorities.lists
    listed = {h: set(entries) for h, entries in ranks.items()}
    mutual = sum(a in listed[h] for a, entries in wishes.items() for h in entries)
    anywhere = set[str]().union(*listed.values())
    if unlisted := [a for a in wishes if a not in anywhere]:
        draft.warnings.append(f"{len(unlisted):,} applicants are listed by no institution: {listing(unlisted, 5)}")
    if idle := [a for a, entries in wishes.items() if not entries]:
        draft.warnings.append(f"{len(idle):,} applicants list nothing: {listing(idle, 5)}")
    return {
        "applicants": len(wishes),
        "institutions": len(ranks),
        "seats": sum(parts.capacities.values()),
        "mutual_pairs": mutual,
        "only_applicant_lists": sum(map(len, wishes.values())) - mutual,
        "only_institution_lists": sum(map(len, ranks.values())) - mutual,
        "ties_in_preferences": count_ties(draft.preferences),
        "ties_in_priorities": count_ties(draft.priorities),
        "read": draft.read,
        "warnings": list(dict.fromkeys(draft.warnings)),
    }
