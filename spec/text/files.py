"""Reads text and JSON from users' files, in any usual encoding.

Whatever is wrong with a file, be it missing, huge, binary or cut short, becomes a `BadInput` that names the file.
"""

import json
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path
from sys import intern
from typing import Any, cast

from .errors import BadInput, Problems
from .quoting import quoted

MOST_BYTES = 512 * 2**20  # A file is read whole, so a wrong or endless one must be refused before it fills memory.
_PIECE = 2**20  # Bytes to read at a time from a pipe. A read reserves memory for all that it asks for.
_SHORT_LIST = 50  # Sharing the names on longer lists, such as priorities, costs more time than the memory is worth.
# What Windows, macOS and spreadsheets save. Left to consider UTF-7 or EBCDIC too, chardet misreads some plain ASCII.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949)),
    *("gb18030", "big5", "mac-roman"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            pieces: list[bytes] = []
            size = path.stat().st_size  # A pipe or a device has no size, and may be endless.
            room = MOST_BYTES
            while size <= MOST_BYTES and room >= 0:
                if not (piece := file.read(_PIECE if pieces else size + 1)):
                    return b"".join(pieces)
                pieces.append(piece)
                room -= len(piece)
    except OSError as error:
        raise BadInput(f"{path}: cannot be read: {error.strerror}") from None
    raise BadInput(f"{path}: larger than the limit of {MOST_BYTES // 2**20} MB")


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    encoding = encoding or encoding_of(data)
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise BadInput(f"--encoding: {quoted(encoding)} is not an encoding") from None
    except UnicodeError as error:
        raise BadInput(f"{source}: not text in {encoding}; save it as UTF-8 ({error})") from None
    if "\0" in text:
        raise BadInput(f"{source}: holds binary data, not text")
    return text, encoding


def encoding_of(data: bytes) -> str:
    import chardet  # Not at the top, since `--help` and the targets' processes read no file.

    found = chardet.detect(data, max_bytes=len(data) or 1, include_encodings=_ENCODINGS, compat_names=False)
    return "utf-8" if found["encoding"] in (None, "ascii") else str(found["encoding"])


def guessed(encoding: str, source: str, remedy: str = "save it as UTF-8") -> list[str]:
    """A warning, unless the text was Unicode. No detector can be sure of any other encoding."""
    words = f"{source}: is not Unicode, and was read as {encoding}. If names look wrong, {remedy}"
    return [] if encoding.startswith("utf") else [words]


def read_text(path: Path) -> str:
    text, encoding = decode(read_bytes(path), str(path))
    for words in guessed(encoding, str(path)):
        warnings.warn(words, UnicodeWarning, stacklevel=1)
    return text


def read_json(path: Path) -> Any:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, source: str) -> Any:
    """Like `json.loads`, but a repeated key is an error, since one of its values would be lost."""
    problems = Problems(source)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            for key, times in Counter(key for key, _ in pairs).items():
                if times > 1:
                    problems.add(f"key {quoted(key)}", f"is repeated in one object ({times} times)")
        for value in found.values():  # A city's applicants repeat a few names a million times. One copy will do.
            if type(value) is list and len(names := cast(list[Any], value)) <= _SHORT_LIST:
                with suppress(TypeError):  # The list holds a tie, or something else that is not a name.
                    names[:] = map(intern, names)
        return found

    try:
        value = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too early; is it truncated?" if ended else error.msg
        cause = cause if text.strip() else "the file is empty"
        raise BadInput(f"{source}: line {error.lineno}, column {error.colno}: not JSON: {cause}") from None
    except RecursionError:
        raise BadInput(f"{source}: nested too deeply; a market has at most 4 levels") from None
    except BadInput:
        raise
    except ValueError:
        raise BadInput(f"{source}: holds a number with too many digits") from None
    problems.stop_if_any()
    return value
