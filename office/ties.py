"""What becomes of ties: they stay in the market file, beside the order that breaks them."""

import hashlib
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, cast

from ..text.errors import BadInput
from ..text.files import read_json
from ..text.quoting import listing, quoted
from . import words
from .draft import Draft
from .fitting import misfit
from .from_tables import lists_of
from .grid import Grid, as_name, read_grids
from .layouts import readings
from .numbers import Entries, flat, ordered, parse_all


def count_ties(lists: dict[str, Entries]) -> int:
    return sum(not isinstance(tier, str) for entries in lists.values() for tier in entries)


def _by_id(names: Collection[str]) -> list[str]:
    """Numbers compare as numbers, also inside a name: s2 comes before s10."""

    def key(name: str) -> tuple[list[Any], str]:
        parts = re.split(r"([0-9]+)", name)
        return [(len(part.lstrip("0")), part.lstrip("0")) if at % 2 else part for at, part in enumerate(parts)], name

    return sorted(names, key=key)


def _drawn(names: Collection[str], *seed: object) -> list[str]:
    """Depends on the seed and the names alone, not on the order of rows or the version of Python."""
    return sorted(names, key=lambda name: hashlib.sha256(":".join(map(str, (*seed, name))).encode()).digest())


def settle_ties(draft: Draft) -> None:
    options, orders = draft.options, draft.orders
    if options.per_institution and options.seed is None:
        raise BadInput("--per-institution: needs --seed")
    if options.seed is not None and options.ties == "by-id":
        raise BadInput("--seed and --ties by-id are two ways to break ties; give one")
    if options.lottery:
        orders["lottery"] = _read_lottery(options.lottery, draft)
    for key, part, names in (
        ("lottery", "priorities", draft.preferences),
        ("institution_order", "preferences", draft.priorities),
    ):
        lists: dict[str, Entries] = getattr(draft, part)
        if key in orders or not (ties := count_ties(lists)):
            continue
        if options.seed is not None and options.per_institution and key == "lottery":
            orders[key] = {h: _drawn(flat(entries), options.seed, h) for h, entries in lists.items()}
        elif options.seed is not None:
            orders[key] = _drawn(names, options.seed)
        elif options.ties == "by-id":
            orders[key] = _by_id(names)
        elif options.ties == "keep":
            draft.warnings.append(f"nothing breaks the ties in the {part}, so only `audit` can use this market")
        else:
            owner, tie = next(
                (x, tier) for x, entries in lists.items() for tier in entries if not isinstance(tier, str)
            )
            ways = "--ties keep, --ties by-id" + (", --lottery FILE" if key == "lottery" else "") + " or --seed N"
            draft.problems.add(
                f"the {part}", f"have {ties:,} ties, such as {quoted(tie)} for {quoted(owner)}; give {ways}"
            )


def _read_lottery(path: Path, draft: Draft) -> list[str] | dict[str, list[str]]:
    """One order of the applicants, or one for each institution. The earliest, or the lowest number, wins."""
    if path.suffix.lower() == ".json":
        draft.read.append(f"{path}: JSON; the lottery")
        data: Any = read_json(path)
        return cast(dict[str, Any], data).get("lottery", data) if isinstance(data, dict) else data
    grid = read_grids(path, draft.options.encoding)[0]
    applicants, institutions = draft.preferences, draft.priorities
    each = [
        r
        for r in readings(grid)
        if r.owners.keys() <= institutions.keys() and r.named and not misfit(r, applicants, institutions)
    ]
    single = (
        max(map(len, grid.rows)) <= 2
        and 2 * sum(any(as_name(c) in applicants for c in row) for row in grid.rows) > len(grid.rows) - 2
    )
    if each and (not single or len(each[0].owners) == len(institutions) != len(applicants)):
        lists = lists_of(each[0], applicants, "an applicant", None, draft, "ranks")
        return {h: _strict(entries, grid, draft) for h, entries in lists.items()}
    return _strict(_single_lottery(grid, draft), grid, draft)


def _single_lottery(grid: Grid, draft: Draft) -> Entries:
    rows, applicants = [[as_name(cell) for cell in row] for row in grid.rows], draft.preferences
    if len(rows) == 1:
        rows = [[cell] for cell in rows[0]]
    start = next((at for at, row in enumerate(rows) if any(cell in applicants for cell in row)), 0)
    header, rows, width = rows[start - 1] if start else [], rows[start:], max(map(len, rows))
    if width > 2:
        raise BadInput(
            f"{grid.source}: a lottery is a column of applicants, with or without numbers, "
            "or a list for each institution"
        )
    rows = [[*row, ""][:width] for row in rows]
    name = max(
        range(width),
        key=lambda at: (
            sum(row[at] in applicants for row in rows),
            words.side("".join(header[at : at + 1])) == "applicants",
        ),
    )
    texts = [row[1 - name] if width == 2 else str(at) for at, row in enumerate(rows)]
    values, drawn = parse_all(set(texts), "."), dict[str, float]()
    for at, (row, text) in enumerate(zip(rows, texts, strict=True)):
        place = f"{grid.source}: line {grid.lines[min(start + at, len(grid.lines) - 1)]}"
        if row[name] in drawn or isinstance(value := values[text], str):
            draft.problems.add(
                place, f"{quoted(row[name])} is repeated" if row[name] in drawn else f"{quoted(text)} {values[text]}"
            )
        elif draft.require(place, row[name], applicants, "an applicant"):
            drawn[row[name]] = value
    draft.read.append(
        f"{grid.source}: {grid.how}; one lottery of {len(drawn):,}, "
        f"where the {'lowest number' if width == 2 else 'earliest'} wins"
    )
    return ordered(drawn, "ranks")


def _strict(entries: Entries, grid: Grid, draft: Draft) -> list[str]:
    for tier in entries:
        if not isinstance(tier, str):
            draft.problems.add(grid.source, f"{listing(tier)} have the same lottery number")
    return flat(entries)
