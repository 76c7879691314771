"""`import`: from people's files to a market file, with an account of how they were read."""

from collections import Counter
from pathlib import Path
from typing import Any

from ..spec.contents import Parts
from ..spec.validation import validate
from ..text.errors import BadInput
from ..text.files import decode, read_bytes
from ..text.quoting import listing
from . import words
from .draft import Draft, Options
from .from_tables import grid_for, read_tables
from .from_text import read_glasgow, read_json_market
from .grid import Grid, is_workbook, read_grids
from .numbers import flat
from .seats_table import read_capacities
from .ties import count_ties, settle_ties


def import_market(options: Options) -> tuple[dict[str, Any], dict[str, Any]]:
    """The market file's content, and the account."""
    draft = Draft(options)
    _read(draft)
    draft.problems.stop_if_any()
    settle_ties(draft)
    draft.problems.stop_if_any()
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
    source = listing(str(path) for path in (options.file, options.preferences, options.lottery) if path)
    parts = validate(
        market | {"capacities": draft.capacities} | draft.orders, source, allow_unbroken=options.ties == "keep"
    )
    return market | {"capacities": parts.capacities} | draft.orders, _account(draft, parts)


def _read(draft: Draft) -> None:
    options = draft.options
    capacities = options.capacities and grid_for("capacities", options.capacities, draft)
    if options.priorities and options.priority_column:
        raise BadInput("give either --priorities or --priority-column")
    if options.file and not (options.preferences or options.priorities):
        _read_whole(options.file, capacities, draft)
    elif options.preferences and (options.priorities or options.priority_column) and not options.file:
        priorities = options.priorities and grid_for("priorities", options.priorities, draft)
        read_tables(grid_for("preferences", options.preferences, draft), priorities, capacities, draft)
    else:
        raise BadInput("give either one FILE, or --preferences with --priorities or --priority-column")


def _read_whole(path: Path, capacities: Grid | None, draft: Draft) -> None:
    if is_workbook(data := read_bytes(path)):
        grids = read_grids(path)
        found = Counter(words.part(grid.sheet) for grid in grids)
        sheets = {words.part(grid.sheet): grid for grid in grids}
        if (
            found["preferences"] != 1
            or found["priorities"] != (not draft.options.priority_column)
            or found["capacities"] > 1
        ):
            names = listing(grid.sheet for grid in grids)
            raise BadInput(f"{path}: has the sheets {names}; name one each preferences, priorities and capacities")
        draft.warnings += [f"{grid.source} is not used" for grid in grids if words.part(grid.sheet) is None]
        read_tables(sheets["preferences"], sheets.get("priorities"), capacities or sheets.get("capacities"), draft)
        return
    text, _ = decode(data, str(path), draft.options.encoding)
    (read_json_market if text.lstrip().startswith(("{", "[")) else read_glasgow)(text, str(path), draft)
    for h, place in read_capacities(capacities, draft).items() if capacities else ():
        draft.require(place, h, draft.priorities, "an institution")


def _account(draft: Draft, parts: Parts) -> dict[str, Any]:
    wishes, ranks = parts.preferences.lists, parts.priorities.lists
    listed = {h: set(entries) for h, entries in ranks.items()}
    mutual = sum(a in listed[h] for a, entries in wishes.items() for h in entries)
    anywhere = set[str]().union(*listed.values())
    if unlisted := [a for a in wishes if a not in anywhere]:
        draft.warnings.append(f"{len(unlisted):,} applicants are listed by no institution: {listing(unlisted, 5)}")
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
        "warnings": draft.warnings,
    }
