"""`--where COLUMN=VALUE`: which rows of a table count."""

import shlex
from collections.abc import Collection, Sequence

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import quoted
from . import header_words
from .grid import as_name


def conditions_of(where: Sequence[str]) -> dict[str, set[str]]:
    """Of several values for one column, any will do."""
    conditions: dict[str, set[str]] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise BadInput(f"--where: {quoted(condition)} is not COLUMN=VALUE")
        conditions.setdefault(name.strip().casefold(), set()).add(as_name(value).casefold())
    return conditions


def which_rows(doubt: str, column: str, values: Collection[str]) -> Doubt:
    """It offers the values that do not plainly deny a place."""
    kept = [value for value in values if not header_words.denies_a_place(value)]
    remedy = [word for value in kept for word in ("--where", f"{column}={value}")]
    remedies = [remedy] if 0 < len(kept) < len(values) else []
    return Doubt(f"{doubt} with --where {shlex.quote(f'{column}=VALUE')}", *remedies)
