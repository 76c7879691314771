"""Says where a text file that is not Unicode could have been read in another way."""

import re
from contextlib import suppress

from ...spec.text.errors import Doubt
from ...spec.text.quoting import quoted

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
_PUNCTUATION = set("\xa0\u2018\u2019\u201c\u201d\u2013\u2014\xb0\xba\xb4\xb7\u2026\u20ac\xab\xbb")
_MOST_BYTES = 5_000_000


def _is_odd(word: str) -> bool:
    """A sign in the middle of letters is the mark of a wrong code page."""
    return any(map(str.isalpha, word)) and not all(char.isalpha() or char in _PUNCTUATION for char in word)


def warning(data: bytes, encoding: str, source: str) -> str | None:
    """It stops where another page reads better. Where two read as well, the usual one wins, with a warning."""
    if encoding.startswith("utf"):
        return None
    words = list(dict.fromkeys(_WORD.findall(data[:_MOST_BYTES])))
    ours = [word.decode(encoding, "replace") for word in words]
    if encoding not in _LATIN:
        return f"{source}: is not Unicode, and was read as {encoding}, as in {quoted(ours[:1])}; see --encoding"
    for page in _LATIN:
        with suppress(UnicodeError):
            pairs = [(mine, word.decode(page)) for mine, word in zip(ours, words, strict=True)]
            differing = [pair for pair in pairs if pair[0] != pair[1]]
            if differing and not any(_is_odd(theirs) for _, theirs in pairs):
                mine, theirs = max(differing, key=lambda pair: _is_odd(pair[0]))
                doubt = (
                    f"{source}: its encoding is in doubt: {quoted(mine)} in {encoding} is {quoted(theirs)} in {page}"
                )
                if _is_odd(mine):
                    raise Doubt(doubt, ["--encoding", page], ["--encoding", encoding])
                return f"{doubt}. It was read as {encoding}; if that is wrong, give --encoding {page}"
    return None
