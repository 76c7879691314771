"""Text and JSON from users' files: any usual encoding, within stated limits."""

import codecs
import json
from collections import Counter
from pathlib import Path
from typing import Any

from .errors import BadInput, Problems
from .quoting import quoted

MOST_BYTES = 512 * 2**20
_PIECE = 2**20  # A read reserves memory for all that it asks for.
_WINDOWS_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949"]


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            pieces: list[bytes] = []
            size = path.stat().st_size  # A pipe or a device has none, and may be endless.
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
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 10 * (head := data[:2000]).count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        if not data.isascii():
            data.decode()
    except UnicodeError:
        from charset_normalizer import from_bytes

        # A few names are too little to tell code pages apart, so the Western one wins if it reads cleanly.
        fits = from_bytes(data, cp_isolation=_WINDOWS_PAGES)
        western = any("cp1252" in fit.could_be_from_charset and fit.chaos < 0.1 for fit in fits)
        return "cp1252" if western or (best := fits.best()) is None else best.encoding
    return "utf-8"


def read_json(path: Path) -> Any:
    return parse_json(decode(read_bytes(path), str(path))[0], str(path))


def parse_json(text: str, source: str) -> Any:
    """Like `json.loads`, but a repeated key is an error, since one of its values would be lost."""
    problems = Problems(source)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            for key, times in Counter(key for key, _ in pairs).items():
                if times > 1:
                    problems.add(f"key {quoted(key)}", f"is repeated in one object ({times} times)")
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
