"""The pages that `explain` writes for applicants and institutions, and the folder that holds everyone's.

An applicant is no expert, so her page ends with a glossary of just the terms that it uses. Her name comes from a
user's file and may be anything, so it is made safe before it names a file.
"""

import hashlib
import os
import re
import shutil
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ...office.explain.applicant import Explanation
from ...office.explain.institution import Intake
from ...spec.text.errors import BadInput
from .. import interrupts
from ..output import reserve
from .pages import templates

# Each term of the glossary, with a pattern that finds it in a page's text, and its meaning.
_WORDS = {
    "Place": (r"place", "A school, programme or other institution that can be applied to. Each has some seats."),
    "Menu": (r"menu", "The places that you could have got by putting them first on your list."),
    "Order": (
        r"its order|ranked only|rank you|list you",
        "How a place ranks people under its rules, after any tie-break. No. 1 comes first. The order can include "
        "people who went elsewhere, so a number in it may be larger than the number of seats.",
    ),
    "Order of turns": (r"turns|turn to", "The order in which people choose. No. 1 chooses first."),
    "Priority": (r"priorit", "How early someone comes at a place under its rules. Higher priority comes first."),
    "Claim": (r"claim", "Someone's standing for a seat, from their priority and from any seats kept for a group."),
    "Cutoff": (r"cutoff", "The priority of the last person whom a place admitted. You clear it if yours is higher."),
    "Tie-break": (r"tie-break", "The way, such as a lottery, of ordering those who would otherwise be equal."),
    "Pool": (r"pool", "A part of a place's seats, which may be kept for a group. The parts are filled in turn."),
    "Limit": (r"limit that it shares", "The most people whom several places may admit together."),
    "Trade": (
        r"trade",
        "People may swap their priority at one place for a seat at another, even with low priority there.",
    ),
    "Your match": (r"your match", "The place that you got."),
    "The match": (
        r"the match|this match|computed result",
        "The giving out of seats from everyone's lists and the rules.",
    ),
}
_PATTERNS = {word: re.compile(pattern) for word, (pattern, _) in _WORDS.items()}
_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_@+-]*(\.[A-Za-z0-9_@+-]+)*")  # Safe as a file's name, as an email is.
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # Windows takes these for devices.
_LONGEST_NAME = 80  # Well under the 255 that file systems allow, since Windows also limits the whole path.


def _glossary(it: Explanation) -> dict[str, str]:
    """The terms that this page uses, and those that their meanings use in turn."""
    text = " ".join([it.warning or "", it.summary, *it.reasons.values(), *set(it.unlisted.values())])
    used = {word for word, pattern in _PATTERNS.items() if pattern.search(text)}
    meanings = " ".join(_WORDS[word][1] for word in used)
    return {word: _WORDS[word][1] for word, pattern in _PATTERNS.items() if word in used or pattern.search(meanings)}


def _paragraphs(note: str) -> list[str]:
    return [part.strip() for part in re.split(r"\n\s*\n", note) if part.strip()]


def explanation_page(it: Explanation, note: str) -> str:
    unlisted: dict[str, list[str]] = {}
    for h, reason in it.unlisted.items():
        unlisted.setdefault(reason, []).append(h)
    page = templates.get_template("explanation.html")
    return page.render(it=it, unlisted=unlisted, words=_glossary(it), note=_paragraphs(note))


def intake_page(it: Intake, note: str) -> str:
    return templates.get_template("intake.html").render(it=it, note=_paragraphs(note))


def file_names(applicants: Collection[str]) -> dict[str, str]:
    """Names each applicant's page.

    Her own name is used if it is safe and unique on every file system, as in `ana.html`. Otherwise the file has the
    name's first letters and a digest, as in `Jose-Ruiz=<16 hex digits>.html`. No plain name has `=`, so none can clash.
    """
    uses = Counter(a.casefold() for a in applicants)

    def stem(a: str) -> str:
        if len(a) <= _LONGEST_NAME and _PLAIN.fullmatch(a) and not _DEVICE.fullmatch(a) and uses[a.casefold()] == 1:
            return a
        letters = unicodedata.normalize("NFKD", a).encode("ascii", "ignore").decode()
        digest = hashlib.sha256(a.encode(errors="surrogatepass")).hexdigest()[:16]
        return f"{'-'.join(re.findall('[A-Za-z0-9]+', letters))[:40] or 'applicant'}={digest}"

    return {a: f"{stem(a)}.html" for a in applicants}


def reserve_folder(folder: Path, names: Collection[str], inputs: Collection[Path | None]) -> list[str]:
    """Refuses a folder that cannot take these pages. Returns the other pages in it, which would be left stale."""
    if not folder.exists():
        reserve([folder], inputs)
        return []
    if not folder.is_dir():
        raise BadInput(f"{folder}: is a file, but --all writes a folder")
    there = set(os.listdir(folder))
    for name in there.intersection(names):
        reserve([folder / name], inputs)
    return sorted(name for name in there.difference(names) if name.endswith(".html"))


def write_folder(folder: Path, names: Mapping[str, str], pages: Iterable[tuple[str, str]]) -> None:
    """Writes to a draft folder first, so that no page appears until all are written."""
    try:
        draft = tempfile.mkdtemp(prefix=".matchproof-", dir=folder if folder.is_dir() else folder.parent)
        try:
            for a, page in pages:
                with open(os.path.join(draft, names[a]), "wb") as file:
                    file.write(page.encode(errors="backslashreplace"))
            folder.mkdir(exist_ok=True)
            for name in names.values():
                os.replace(os.path.join(draft, name), os.path.join(folder, name))
        finally:
            with interrupts.tidying:
                shutil.rmtree(draft)
    except OSError as error:
        raise BadInput(f"{folder}: cannot be written: {error.strerror}") from None
