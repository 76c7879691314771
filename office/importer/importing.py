"""The steps of `import`: read the files, settle ties, and validate the market.

The market comes either from tables (`--preferences` and its companions) or from one FILE, which may be a workbook with
a sheet for each part, JSON, the Glasgow format or PrefLib's. With it comes an account of how each file was read, since
that is where the user sees a misreading.
"""

from collections import Counter
from pathlib import Path
from typing import Any

from ...spec.markets.contents import Parts
from ...spec.markets.validation import validate
from ...spec.text.errors import BadInput
from ...spec.text.quoting import listing
from ..tables import header_words
from ..tables.files import Files
from ..tables.grid import Grid, folded
from ..tables.values import names_on
from .applications.priority import tie_everyone
from .applications.reading import with_headers_for_numbers
from .doubtful_names import require_real_names
from .draft import Draft, ImportOptions
from .from_tables import read_priorities, read_tables
from .from_text import read_glasgow, read_json_market
from .preflib import is_preflib, read_preflib
from .seats import read_capacities, read_pools, read_shared
from .ties import count_ties, settle_ties
from .turns import order_of_turns


def import_market(options: ImportOptions) -> tuple[dict[str, Any], dict[str, Any]]:
    """Returns the content of the market file, and the account."""
    if not options.separator:
        raise BadInput("--separator: is empty; give the text between two choices, such as ','")
    draft = Draft(options, Files(options.encoding, options.sheets, len(options.files) == 1))
    try:
        return _imported(draft)
    except BadInput as error:
        error.args = ("\n".join([str(error), *dict.fromkeys(draft.files.about_encodings)]),)
        raise


def _imported(draft: Draft) -> tuple[dict[str, Any], dict[str, Any]]:
    options = draft.options
    files = options.file, options.preferences, options.lottery, options.pools, options.shared
    source = listing(str(path) for path in files if path)
    has_own_order = _read(draft)
    draft.problems.stop_if_any()
    if not (draft.preferences and draft.priorities):
        raise BadInput(f"{source}: as read, the market has no {'institutions' if draft.preferences else 'applicants'}")
    settle_ties(draft)
    draft.problems.stop_if_any()
    if options.shared:
        read_shared(draft.grid_for("shared", options.shared), draft)
    draft.files.require_sheets()
    draft.warnings.extend(draft.unused.values())
    pools = draft.extras.get("pools")
    without_seats = [h for h in draft.priorities if h not in draft.capacities]
    missing = [h for h in without_seats if not (isinstance(pools, dict) and h in pools)]
    draft.warn_of(missing, "institution[/s] [has/have] no capacity given, and get[s/] 1 seat")
    market = {"preferences": draft.preferences, "priorities": draft.priorities, "capacities": draft.capacities}
    parts = validate(market | draft.extras, source, allow_unbroken=options.ties == "keep", for_audit=True)
    if has_own_order:
        draft.read.append("`sd` would follow the order of the applicants in the file")
    else:
        market["preferences"] = {a: draft.preferences[a] for a in order_of_turns(parts, draft)}
    return market | {"capacities": parts.capacities} | draft.extras, _account(draft, parts)


def _read_seats(capacities: Grid | None, draft: Draft) -> tuple[dict[str, str] | None, dict[str, str]]:
    """Reads the capacities and the pools.

    Returns two maps from an institution to the line that names it. The first covers both tables, and is None without a
    table of capacities. The second covers the pools alone.
    """
    options = draft.options
    pooled = read_pools(draft.grid_for("pools", options.pools), draft) if options.pools else {}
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
    draft.options = with_headers_for_numbers(preferences, options)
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


def _read(draft: Draft) -> bool:
    """Reads both sides' lists, and the seats. Returns whether the file is JSON, whose applicants keep their order."""
    options = draft.options
    if not (path := options.file or options.preferences) or (options.file and options.preferences):
        raise BadInput("give either one FILE, or --preferences")
    capacities = options.capacities and draft.grid_for("capacities", options.capacities)
    priorities = options.priorities and draft.grid_for("priorities", options.priorities)
    content = draft.files.content(path)
    if not isinstance(content, bytes) and (options.file or is_preflib(path, content[0])):
        return _read_text(path, content[0], priorities, capacities, draft)
    if options.file:
        _read_workbook(path, draft.files.grids_in(path, content), priorities, capacities, draft)
    else:
        preferences = draft.grid_for("preferences", path, content)
        del content  # A city's table is large.
        _read_tables(preferences, priorities, capacities, draft)
    return False


def _read_workbook(
    path: Path, grids: list[Grid], priorities: Grid | None, capacities: Grid | None, draft: Draft
) -> None:
    found = Counter(header_words.part(grid.sheet) for grid in grids)
    sheets = {header_words.part(grid.sheet): grid for grid in grids}
    if found["preferences"] != 1 or found["priorities"] > 1 or found["capacities"] > 1:
        names = listing(grid.sheet for grid in grids)
        advice = "name one sheet each preferences, priorities and capacities, or give the file as --preferences"
        raise BadInput(f"{path}: has the sheets {names}; {advice}")
    draft.files.taken += [grid.source for part, grid in sheets.items() if part]
    priorities, capacities = priorities or sheets.get("priorities"), capacities or sheets.get("capacities")
    _read_tables(sheets["preferences"], priorities, capacities, draft)
    draft.warnings.extend(f"{grid.source} is not used" for grid in grids if grid.source not in draft.files.taken)


def _read_text(path: Path, text: str, priorities: Grid | None, capacities: Grid | None, draft: Draft) -> bool:
    options = draft.options
    is_json, has_votes = text.lstrip().startswith(("{", "[")), is_preflib(path, text)
    if options.names_columns or options.priority_column:
        advice = "PrefLib has none" if has_votes else "give it as --preferences"
        raise BadInput(f"{path}: --join and the options that name columns are for a table; {advice}")
    if priorities and not has_votes:
        raise BadInput("--priorities: goes with --preferences or a PrefLib FILE; any other FILE is a whole market")
    reader = read_preflib if has_votes else read_json_market if is_json else read_glasgow
    reader(text, str(path), draft)
    if priorities:
        read_priorities(priorities, draft)
    elif has_votes:
        tie_everyone(draft.priorities, draft)
    for h, place in (_read_seats(capacities, draft)[0] or {}).items():
        draft.require(place, h, draft.priorities, "an institution")
    return is_json


def _account(draft: Draft, parts: Parts) -> dict[str, Any]:
    preferences, priorities = parts.preferences.lists, parts.priorities.lists
    listed = {h: set(entries) for h, entries in priorities.items()}
    mutual = sum(a in listed[h] for a, entries in preferences.items() for h in entries)
    anywhere = set[str]().union(*listed.values())
    draft.warn_of([a for a in preferences if a not in anywhere], "applicant[/s] [is/are] listed by no institution")
    draft.warn_of([a for a, entries in preferences.items() if not entries], "applicant[/s] list[s/] nothing")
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
