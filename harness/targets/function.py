"""Calls a user's Python function, here or, run as a module, in a process of its own."""

import inspect
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, cast

from ...spec.rules import RULE_FORMATS
from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable
from ..result import Failure, SetAside
from .user_code import describe, load_function, own_frames, place_of

_MOST_FRAMES = 8
_SETS_OF_KEYS = [
    ("capacities",),
    *(kind.parameters for kind in RULE_FORMATS.values()),
]  # Each is given whole, or not at all.
# Words that people use in the name of a parameter, for what we call by another name.
_OTHER_WORDS = {
    **{key: kind.other_words for key, kind in RULE_FORMATS.items()},
    "groups": ("group", "type", "category", "categories"),
    "capacities": ("capacity", "capacities", "cap", "quota", "seat", "slot", "place", "vacancies"),
}
Request = dict[str, Any]  # A market, with `applicant` or `matching` where the spec needs them.


class Crash(BaseException):
    """The target gave no usable answer. Not an Exception, so that a user's property does not catch it."""

    def __init__(self, kind: str, reason: str, error: str, frames: str | None = None) -> None:
        super().__init__(kind, reason, error, frames)
        self.failure = Failure(reason, error=error, kind=kind, traceback=frames)


def market_keys(function: Callable[..., Any], extra: str | None) -> list[str]:
    """The parts of a market, besides the lists, that it has parameters for. Refuses one that the spec cannot call."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        raise BadInput("the target's parameters cannot be read; wrap it in a Python function") from None
    keys = [key for together in _SETS_OF_KEYS if signature.parameters.keys() >= set(together) for key in together]
    try:
        signature.bind({}, {}, **dict.fromkeys([*keys, extra] if extra else keys))
        fits = extra is None or extra in signature.parameters
    except TypeError:
        fits = False
    if not fits:
        wanted = ", ".join(["preferences", "priorities", *filter(None, [extra])])
        optional = ", or ".join(" and ".join(f"{key}=" for key in together) for together in _SETS_OF_KEYS)
        raise BadInput(f"the target takes {signature}, but this spec calls f({wanted}), with {optional} if it has that")
    return keys


def never_given(function: Callable[..., Any], extra: str | None) -> dict[str, str | None]:
    """Its parameters that no call fills, each with the name that would be given if one is near it."""
    signature = inspect.signature(function)
    keys = market_keys(function, extra)
    given = signature.bind({}, {}, **dict.fromkeys([*keys, extra] if extra else keys)).arguments
    unused = [together for together in _SETS_OF_KEYS if together[-1] not in keys]
    found: dict[str, str | None] = {}
    for name, parameter in signature.parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            found["**kwargs"] = None
        elif parameter.default is not parameter.empty and name not in given:
            found[name] = _nearest(name, unused)
    return found


def _nearest(name: str, unused: list[tuple[str, ...]]) -> str | None:
    for together in unused:
        if name in together:  # It has the right name, but lacks its partner.
            return " and ".join(together)
    keys = [key for together in unused for key in together]
    words = {word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", name)}
    for key, others in _OTHER_WORDS.items():
        if key in keys and any(word in others or word.removesuffix("s") in others for word in words):
            return key
    return next(iter(get_close_matches(name.lower(), keys, 1, 0.8)), None)


def call(function: Callable[..., Any], request: Request) -> Any:
    keywords = {key: value for key, value in request.items() if key not in ("preferences", "priorities")}
    try:
        return _plain(function(request["preferences"], request["priorities"], **keywords))
    except (Exception, SystemExit) as error:
        kind = type(error).__name__
        if not isinstance(error, RecursionError):  # Which may strike anywhere.
            kind += f" at {place_of(error)}"
        reason = "The target exited." if isinstance(error, SystemExit) else "The target raised an exception."
        raise Crash(kind, reason, describe(error), _traceback(error)) from None


def _traceback(error: BaseException) -> str:
    lines = dict.fromkeys(
        printable(f"{Path(frame.filename).name}, line {frame.lineno}, in {frame.name}: {(frame.line or '')[:120]}")
        for frame in own_frames(error)
    )
    shown = list(lines)
    if len(shown) > _MOST_FRAMES:
        shown[2 : 2 - _MOST_FRAMES] = ["..."]
    return "\n".join(shown)


def _plain(value: Any, depth: int = 0) -> Any:
    """The answer as JSON data. What has no such form becomes text that says what it was."""
    if value is None or isinstance(value, str | int | float):
        return value
    if depth < 3 and isinstance(value, Mapping):
        entries = cast(Mapping[Any, Any], value).items()
        return {key if isinstance(key, str) else _opaque(key): _plain(item, depth + 1) for key, item in entries}
    if getattr(value, "shape", None) == ():  # A NumPy scalar.
        return value.item()
    if depth < 3 and isinstance(value, Iterable) and not isinstance(value, bytes):
        return [_plain(item, depth + 1) for item in cast(Iterable[Any], value)]
    return _opaque(value)


def _opaque(value: object) -> str:
    return f"<{type(value).__name__} {value!r:.60}>"


def _serve(reference: str, extra: str) -> None:
    """Answers one request a line, and `null` with the fingerprints of its modules.

    The target gets no input, and what it prints goes to standard error.
    """
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.argv[:] = [reference.rpartition(":")[0]]

    def reply(**message: object) -> None:
        print(json.dumps(message), file=replies, flush=True)

    try:
        function = load_function(reference)
        reply(keys=market_keys(function, extra or None), never_given=never_given(function, extra or None))
    except BadInput as error:
        return reply(unloadable=str(error))
    for line in requests:
        if line == "null\n":
            from .shipping import fingerprints  # Here, so that a start after each crash is quick.

            reply(answer=fingerprints())
            continue
        try:
            reply(answer=call(function, json.loads(line)))
        except Crash as crash:
            reply(crash=crash.args)
        except SetAside:
            reply(set_aside=True)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
