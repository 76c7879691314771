"""Saved counterexamples: writing one, reading one back, and the command that replays one."""

import inspect
import json
import os
import shlex
from os import PathLike
from pathlib import Path
from typing import Any, cast

from ..conformance.trial import Code, Setup
from ..hunt.result import Counterexample
from ..spec.market import Market, from_parts
from ..spec.validation import validate
from ..text.errors import BadInput
from ..text.files import parse_json, read_json
from ..text.quoting import quoted
from .output import write_text

FORMAT = 1


def save(found: Counterexample, path: Path) -> None:
    write_text(path, json.dumps({"format": FORMAT, **found.to_json()}) + "\n")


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
    return [from_parts(validate(market, source)) for market in [*cast(list[Any], earlier), found.get("market", found)]]


def name_of(code: Code) -> str:
    """How the command line would name it, where it can."""
    if isinstance(code, str):
        return code
    name = getattr(code, "__qualname__", type(code).__name__)
    if "<" in name or not inspect.isfunction(code) or not Path(code.__code__.co_filename).is_file():
        return name.rpartition(".")[2]
    return f"{code.__module__ if '.' in code.__module__ else os.path.relpath(code.__code__.co_filename)}:{name}"


def replay_command(setup: Setup, found: Counterexample, saved: Path | None, search: list[str]) -> str:
    """`search` holds the options that find the market again, for one too long to quote."""
    data = {key: value for key, value in found.to_json().items() if key in ("market", "earlier")}
    inline = json.dumps(data if found.earlier else data["market"], separators=(",", ":"))
    replay = str(saved) if saved else inline if len(inline) <= 1500 else None
    target, against = name_of(cast(Code, setup.target or "")), name_of(cast(Code, setup.against))
    if any(callable(code) and ":" not in name for code, name in ((setup.target, target), (setup.against, against))):
        how = f"replay={replay!r}" if replay else 'save="found.json"'
        spec = against if callable(setup.against) else repr(against)
        assume = f", assume={sorted(setup.space.assume)}" if setup.space.assume else ""
        return f"matchproof.check({target}, against={spec}{assume}, {how})"
    words = [target] if setup.target else ["--command", setup.command or ""]
    words += ["--against", against, *(word for name in sorted(setup.space.assume) for word in ("--assume", name))]
    words += ["--seed", str(setup.seed)] * (setup.seed != 0) + ["--timeout", f"{setup.timeout:g}"] * (
        setup.timeout != 2
    )
    return shlex.join(
        ["matchproof", "check", *words, *(["--replay", replay] if replay else [*search, "--save", "found.json"])]
    )
