"""What becomes of ties: they stay in the market file, beside the order that breaks them.

Reads a lottery: one order of the applicants, or one for each institution.
"""

import hashlib
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, cast

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.files import read_json
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.choose_layout import misfit
from ..tables.grid import Grid, as_name, cell_at
from ..tables.layouts import CandidateLayout, readings
from ..tables.values import Entries, flat, ordered, parse_draws
from .draft import Draft
from .list_table import check_names, lists_of
from .sheets import grid_for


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
    options = draft.options
    if options.per_institution and options.seed is None:
        raise BadInput("--per-institution: needs --seed")
    if options.seed is not None and options.ties == "by-id":
        raise BadInput("--seed and --ties by-id are two ways to break ties; give one")
    if options.lottery_order and not options.lottery:
        raise BadInput("--lottery-order: needs --lottery; in --priority, a column has its own :low or :high")
    if options.lottery:
        draft.orders["lottery"] = read_lottery(options.lottery, draft)
    _settle("lottery", "priorities", draft.priorities, draft.preferences, draft)
    _settle("institution_order", "preferences", draft.preferences, draft.priorities, draft)


def _settle(key: str, part: str, lists: dict[str, Entries], names: Collection[str], draft: Draft) -> None:
    options = draft.options
    orders = draft.orders
    ties = count_ties(lists)
    is_needed = key == "lottery" and options.shared and options.settles_ties  # An owner may tie where no list does.
    if key in orders or not (ties or is_needed):
        return
    if options.per_institution and key == "lottery":
        orders[key] = {h: _drawn(flat(entries), options.seed, h) for h, entries in lists.items()}
    elif options.seed is not None:
        orders[key] = _drawn(names, options.seed)
    elif options.ties == "by-id":
        orders[key] = _by_id(names)
    elif options.ties == "keep":
        draft.warnings.append(f"nothing breaks the ties in the {part}, so only `audit` can use this market")
    else:
        owner, tie = next((x, tier) for x, entries in lists.items() for tier in entries if not isinstance(tier, str))
        ways = f"--ties keep, --ties by-id{', --lottery FILE' if key == 'lottery' else ''} or --seed N"
        draft.problems.stop_if_any()
        doubt = f"the {part}: have {ties:,} ties, such as {quoted(tie)} for {quoted(owner)}; give {ways}"
        raise Doubt(doubt, ["--ties", "keep"], ["--ties", "by-id"], ["--seed", "1"])


def read_lottery(path: Path, draft: Draft) -> Any:
    """The winner comes first."""
    drawn = _low_first(path, draft)
    if draft.options.lottery_order != "high":
        return drawn
    if isinstance(drawn, dict):
        return {h: _reversed(order) for h, order in cast(dict[str, Any], drawn).items()}
    return _reversed(drawn)


def _reversed(order: Any) -> Any:
    """Anything but a list is left for the market's validation to refuse."""
    return cast(list[Any], order)[::-1] if isinstance(order, list) else order


def _low_first(path: Path, draft: Draft) -> Any:
    if path.suffix.lower() == ".json":
        draft.read.append(f"{path}: JSON; the lottery")
        data: Any = read_json(path)
        return cast(dict[str, Any], data).get("lottery", data) if isinstance(data, dict) else data
    grid = grid_for("lottery", path, draft)
    if reading := _one_for_each(grid, draft):
        check_names(reading, draft.preferences, "an applicant", draft)
        return {h: _strict(entries, grid, draft) for h, entries in lists_of(reading, "ranks", (), draft).items()}
    return _strict(_one_for_all(grid, draft), grid, draft)


def _one_for_each(grid: Grid, draft: Draft) -> CandidateLayout | None:
    applicants, institutions = draft.preferences, draft.priorities
    for reading in readings(grid):
        if (
            reading.owners.keys() <= institutions.keys()
            and reading.named
            and not misfit(reading, applicants, institutions)
        ):
            naming = sum(any(as_name(cell) in applicants for cell in row) for row in grid.rows)
            could_be_one = max(map(len, grid.rows)) <= 2 and 2 * naming > len(grid.rows) - 2
            covers_all = len(reading.owners) == len(institutions) != len(applicants)
            return reading if covers_all or not could_be_one else None
    return None


def _one_for_all(grid: Grid, draft: Draft) -> Entries:
    applicants = draft.preferences
    rows = [[as_name(cell) for cell in row] for row in grid.rows]
    lines = grid.lines
    if len(rows) == 1:
        rows, lines = [[cell] for cell in rows[0]], lines * len(rows[0])
    width = max(map(len, rows))
    if width > 2:
        shapes = "a column of applicants, with or without numbers, or a list for each institution"
        raise BadInput(f"{grid.source}: a lottery is {shapes}")
    start = next((at for at, row in enumerate(rows) if any(cell in applicants for cell in row)), 0)
    header, body = rows[start - 1] if start else [], rows[start:]

    def names_applicants(at: int) -> tuple[int, bool]:
        return sum(cell_at(row, at) in applicants for row in body), header_words.side(
            cell_at(header, at)
        ) == "applicants"

    column = max(range(width), key=names_applicants)
    texts = [cell_at(row, 1 - column) if width == 2 else str(at) for at, row in enumerate(body)]
    values = parse_draws(set(texts), ".")
    drawn: dict[str, float] = {}
    for line, row, text in zip(lines[start:], body, texts, strict=True):
        place = f"{grid.source}: line {line}"
        a = cell_at(row, column)
        value = values[text]
        if a in drawn:
            draft.problems.add(place, f"{quoted(a)} is repeated")
        elif isinstance(value, str):
            draft.problems.add(place, f"{quoted(text)} {value}")
        elif draft.require(place, a, applicants, "an applicant"):
            drawn[a] = value
    order = draft.options.lottery_order
    if order is None and width == 2 and header_words.numbers(label := cell_at(header, 1 - column)) == "scores":
        doubt = f"{grid.source}: does the lowest {quoted(label)} win, or the highest?"
        raise Doubt(doubt, ["--lottery-order", "low"], ["--lottery-order", "high"])
    ends = ("lowest number", "highest number") if width == 2 else ("earliest", "last")
    winner = ends[order == "high"]
    draft.read.append(f"{grid.source}: {grid.how}; one lottery of {len(drawn):,}, where the {winner} wins")
    return ordered(drawn, "ranks")


def _strict(entries: Entries, grid: Grid, draft: Draft) -> list[str]:
    for tier in entries:
        if not isinstance(tier, str):
            draft.problems.add(grid.source, f"{listing(tier)} have the same lottery number")
    return flat(entries)
