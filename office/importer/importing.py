"""The steps of `import`: read the files, settle ties, and validate the market.

The market comes either from tables (`--preferences` and its companions) or from one FILE, which may be a workbook with
a sheet for each part, JSON, or the Glasgow format. With it comes an account of how each file was read, since that is
where the user sees a misreading.
"""

from collections import Counter
from pathlib import Path
from typing import Any

from ...spec.markets.contents import Parts
from ...spec.markets.validation import validate
from ...spec.text.errors import BadInput
from ...spec.text.files import decode, read_bytes
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.grid import Grid, folded, is_workbook
from ..tables.values import by_lottery, names_on
from .doubtful_names import require_real_names
from .draft import Draft, ImportOptions
from .from_tables import read_tables
from .from_text import read_glasgow, read_json_market
from .seats import read_capacities, read_pools, read_shared
from .sheets import encoding_for, grid_for, sheets_of
from .ties import count_ties, settle_ties


def import_market(options: ImportOptions) -> tuple[dict[str, Any], dict[str, Any]]:
    """Returns the content of the market file, and the account."""
    draft = Draft(options)
    try:
        return _imported(draft)
    except BadInput as error:
        error.args = ("\n".join([str(error), *dict.fromkeys(draft.about_encodings)]),)
        raise


def _imported(draft: Draft) -> tuple[dict[str, Any], dict[str, Any]]:
    options = draft.options
    _read(draft)
    draft.problems.stop_if_any()
    settle_ties(draft)
    draft.problems.stop_if_any()
    if options.shared:
        read_shared(grid_for("shared", options.shared, draft), draft)
    pools = draft.extras.get("pools")
    without_seats = [h for h in draft.priorities if h not in draft.capacities]
    missing = [h for h in without_seats if not (isinstance(pools, dict) and h in pools)]
    draft.warn_of(missing, "institutions have no capacity given, and get 1 seat")
    if draft.turns is not None:  # Serial dictatorship takes its order of turns from the order of the applicants.
        lottery = draft.extras.get("lottery")
        position = {a: at for at, a in enumerate(draft.extras["lottery"])} if isinstance(lottery, list) else {}
        draft.preferences = {a: draft.preferences[a] for a in by_lottery(draft.turns, position)} | draft.preferences
    market = {"preferences": draft.preferences, "priorities": draft.priorities, "capacities": draft.capacities}
    files = options.file, options.preferences, options.lottery, options.pools, options.shared
    source = listing(str(path) for path in files if path)
    parts = validate(market | draft.extras, source, allow_unbroken=options.ties == "keep")
    return market | {"capacities": parts.capacities} | draft.extras, _account(draft, parts)


def _read_seats(capacities: Grid | None, draft: Draft) -> tuple[dict[str, str] | None, dict[str, str]]:
    """Reads the capacities and the pools.

    Returns two maps from an institution to the line that names it. The first covers both tables, and is None without a
    table of capacities. The second covers the pools alone.
    """
    options = draft.options
    pooled = read_pools(grid_for("pools", options.pools, draft), draft) if options.pools else {}
    if options.capacity_column and not capacities:
        raise BadInput("--capacity-column: needs --capacities, the table that has this column")
    return (pooled | read_capacities(capacities, draft) if capacities else None), pooled


def _read_tables(preferences: Grid, priorities: Grid | None, capacities: Grid | None, draft: Draft) -> None:
    options = draft.options
    if sum(map(bool, (priorities, options.priority_column, options.priority))) > 1:
        raise BadInput("give only one of --priorities, --priority-column and --priority")
    if not (priorities or options.priority_column or options.priority or options.settles_ties):
        if_all_tie = "if all applicants have equal priority, give --lottery, --seed or --ties"
        raise BadInput(f"give the priorities with --priorities, --priority or --priority-column; or, {if_all_tie}")
    seated, pooled = _read_seats(capacities, draft)
    read_tables(preferences, priorities, seated, draft)
    draft.problems.stop_if_any()
    require_real_names(draft, seated or (), priorities is not None)
    groups = {folded(name): name for name in draft.extras.get("groups", ())}
    for pool in (pool for h in pooled for pool in draft.extras["pools"][h] if "for" in pool):
        if pool["for"] not in groups.values():  # A pool may name its group in another letter case.
            pool["for"] = groups.get(folded(pool["for"]), pool["for"])
    wanted = set(names_on(draft.preferences)) if pooled else set[str]()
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
        advice = "name one sheet each preferences, priorities and capacities, or give the file as --preferences"
        raise BadInput(f"{path}: has the sheets {names}; {advice}")
    draft.warnings += [f"{grid.source} is not used" for grid in grids if header_words.part(grid.sheet) is None]
    _read_tables(sheets["preferences"], sheets.get("priorities"), capacities or sheets.get("capacities"), draft)


def _read_whole(path: Path, capacities: Grid | None, draft: Draft) -> None:
    if is_workbook(data := read_bytes(path)):
        return _read_workbook(path, capacities, draft)
    if draft.options.names_columns:
        raise BadInput(f"{path}: options that name columns are for a table; give it as --preferences")
    text, _ = decode(data, str(path), encoding_for(data, path, draft))
    reader = read_json_market if text.lstrip().startswith(("{", "[")) else read_glasgow
    reader(text, str(path), draft)
    for h, place in (_read_seats(capacities, draft)[0] or {}).items():
        draft.require(place, h, draft.priorities, "an institution")


def _account(draft: Draft, parts: Parts) -> dict[str, Any]:
    preferences, priorities = parts.preferences.lists, parts.priorities.lists
    listed = {h: set(entries) for h, entries in priorities.items()}
    mutual = sum(a in listed[h] for a, entries in preferences.items() for h in entries)
    anywhere = set[str]().union(*listed.values())
    draft.warn_of([a for a in preferences if a not in anywhere], "applicants are listed by no institution")
    draft.warn_of([a for a, entries in preferences.items() if not entries], "applicants list nothing")
    return {
        "applicants": len(preferences),
        "institutions": len(priorities),
        "seats": sum(parts.capacities.values()),
        "mutual_pairs": mutual,
        "only_applicant_lists": sum(map(len, preferences.values())) - mutual,
        "only_institution_lists": sum(map(len, priorities.values())) - mutual,
        "ties_in_preferences": count_ties(draft.preferences),
        "ties_in_priorities": count_ties(draft.priorities),
        "read": draft.read,
        "warnings": list(dict.fromkeys(draft.warnings)),
    }
