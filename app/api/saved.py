"""Saved counterexamples: writing one, and reading one back."""

import json
import os
import tempfile
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any, cast

from ...harness.result import Counterexample
from ...spec.markets.market import Market, from_json
from ...spec.text.errors import BadInput
from ...spec.text.files import parse_json, read_json
from ...spec.text.quoting import quoted
from ..output import refuse, write_text

FORMAT = 1
_PREFIX = "matchproof-counterexample-"


def save(found: Counterexample, path: Path) -> Path | None:
    """None if it could not be written, which is reported once the verdict is printed."""
    return path if write_text(path, json.dumps({"format": FORMAT, **found.to_json()}) + "\n") else None


def save_somewhere(found: Counterexample) -> Path | None:
    """For a market that is too large to quote, where the user named no file. It is named after its contents."""
    try:
        handle, name = tempfile.mkstemp(".json", _PREFIX)
    except OSError as error:
        return refuse("a temporary file for the counterexample", error)
    os.close(handle)
    if not (draft := save(found, Path(name))):
        return os.remove(name)
    try:  # Renaming follows no link that someone else may have left under the name.
        return draft.replace(draft.with_name(f"{_PREFIX}{sha256(draft.read_bytes()).hexdigest()[:16]}.json"))
    except OSError:
        return draft


def load(replay: str | PathLike[str]) -> list[Market]:
    """The markets to try in turn, from a saved counterexample, a result or a market: a file, or JSON text."""
    inline = isinstance(replay, str) and replay.lstrip().startswith("{")
    source = "--replay" if inline else str(replay)
    data: Any = parse_json(str(replay), source) if inline else read_json(Path(replay))
    if isinstance(data, dict) and "verdict" in data:
        data = cast(dict[str, Any], data).get("counterexample")
    if not isinstance(data, dict):
        raise BadInput(f"{source}: holds no counterexample")
    found = cast(dict[str, Any], data)
    if found.get("format", FORMAT) != FORMAT:
        raise BadInput(f"{source}: format {quoted(found['format'])} is from a later matchproof; upgrade to read it")
    if not isinstance(earlier := found.get("earlier", []), list):
        raise BadInput(f"{source}: earlier: must be a list of markets")
    return [
        from_json(market, source, allow_unbroken=True)
        for market in [*cast(list[Any], earlier), found.get("market", found)]
    ]
