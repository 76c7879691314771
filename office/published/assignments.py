"""A published matching, as JSON has it."""

from collections.abc import Mapping
from typing import Any, cast

from ...spec.text.errors import BadInput, Problems
from ...spec.text.quoting import quoted

Assignments = list[tuple[str, str | None]]  # As published, so a name may be unknown or come twice.


def assignments(matching: object, source: str = "the matching") -> Assignments:
    """From a mapping, or from the output of `run --json`."""
    if not isinstance(matching, Mapping):
        raise BadInput(f"{source}: must map each applicant to an institution or null")
    entries = cast(Mapping[Any, Any], matching)
    if isinstance(entries.get("matching"), Mapping):
        entries = cast(Mapping[Any, Any], entries["matching"])
    problems, found = Problems(source), Assignments()
    for a, given in entries.items():
        for h in (cast(list[Any], given) or [None]) if isinstance(given, list) else [given]:
            if isinstance(a, str) and isinstance(h, str | None):
                found.append((a, h or None))
            else:
                problems.add(quoted(a), f"is given {quoted(h)}, but names are text, in quotes")
    problems.stop_if_any()
    return found
