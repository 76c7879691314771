"""What becomes of ties: they stay in the market file, beside the order that breaks them."""

import hashlib
import re
from collections.abc import Collection
from typing import Any

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import quoted
from ..tables.numbers import Entries, flat
from .draft import Draft
from .lottery_file import read_lottery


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
