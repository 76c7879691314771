"""The command, or the Python, that runs a check again."""

import json
import shlex
from collections.abc import Iterator
from typing import Any

from ...harness.check.options import DEFAULT_TIMEOUT, CheckOptions
from ...harness.result import Counterexample, Promises
from ...harness.targets.shipping import Code
from ...harness.targets.user_code import name_of

Keywords = dict[str, Any]
_LONGEST_QUOTE = 1500


def quoted_market(found: Counterexample) -> str | None:
    """For `--replay`, unless it is too long."""
    data = {key: value for key, value in found.to_json().items() if key in ("market", "earlier")}
    text = json.dumps(data if found.earlier else data["market"], separators=(",", ":"))
    return text if len(text) <= _LONGEST_QUOTE else None


def _common(options: CheckOptions) -> Keywords:
    return {
        "command": options.command,
        "against": list(options.against),
        "assume": sorted(options.space.assume),
        "rules": options.rules_file,
        "blind": options.blind or None,
        "seed": options.seed or None,
        "timeout": None if options.timeout == DEFAULT_TIMEOUT else options.timeout,
    }


def replaying(options: CheckOptions, replay: str) -> str:
    keywords = _common(options) | {"replay": replay}
    return _command(options, keywords) or _python("check", options, keywords)


def passing(options: CheckOptions, promises: Promises) -> tuple[str | None, str]:
    """The command, where the target can be named in one, and the line of pytest."""
    keywords = _common(options) | {
        "assume": list(promises.assume),
        "size": promises.size,
        "min_size": promises.min_size,
    }
    keywords["engine"] = None if options.engine == "auto" else options.engine
    keywords["runs"] = promises.runs
    return _command(options, keywords), _python("assert_conforms", options, keywords)


def _given(keywords: Keywords) -> Iterator[tuple[str, Any]]:
    return ((key, value) for key, value in keywords.items() if value not in (None, []))


def _command(options: CheckOptions, keywords: Keywords) -> str | None:
    if any(callable(code) and ":" not in name_of(code) for code in (options.target, *options.against)):
        return None
    words = ["matchproof", "check"]
    if options.target is not None:
        words.append(options.name)
    for key, value in _given(keywords):
        if value is True:
            words.append(f"--{key}")
            continue
        values: list[Any] = value if isinstance(value, list) else [value]  # pyright: ignore[reportUnknownVariableType]
        for one in values:
            words += [f"--{key.replace('_', '-')}", f"{one:g}" if isinstance(one, float) else _word(one)]
    return shlex.join(words)


def _word(value: Code | int) -> str:
    return name_of(value) if callable(value) else str(value)


def _expression(code: Code) -> str:
    return name_of(code).rpartition(":")[2] if callable(code) else json.dumps(code, ensure_ascii=False)


def _python(function: str, options: CheckOptions, keywords: Keywords) -> str:
    arguments = [] if options.target is None else [_expression(options.target)]
    for key, value in _given(keywords):
        if key == "against":
            specs = ", ".join(map(_expression, options.against))
            arguments.append(f"against={specs}" if len(options.against) == 1 else f"against=[{specs}]")
        else:
            arguments.append(f"{key}={value if value is True else json.dumps(value, ensure_ascii=False)}")
    return f"matchproof.{function}({', '.join(arguments)})"
