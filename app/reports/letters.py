"""Writes a page for each applicant into a folder."""

import hashlib
import os
import re
import shutil
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ...spec.text.errors import BadInput
from .. import interrupts
from ..output import reserve

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_@+-]*(\.[A-Za-z0-9_@+-]+)*")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # Windows gives these a meaning.
_LONGEST = 80


def file_names(applicants: Collection[str]) -> dict[str, str]:
    """Her own name, where that is safe and unique on every file system. Otherwise its letters, and a digest of it."""
    uses = Counter(a.casefold() for a in applicants)

    def stem(a: str) -> str:
        if len(a) <= _LONGEST and _PLAIN.fullmatch(a) and not _DEVICE.fullmatch(a) and uses[a.casefold()] == 1:
            return a
        letters = unicodedata.normalize("NFKD", a).encode("ascii", "ignore").decode()
        digest = hashlib.sha256(a.encode(errors="surrogatepass")).hexdigest()[:16]
        return f"{'-'.join(re.findall('[A-Za-z0-9]+', letters))[:40] or 'applicant'}={digest}"

    return {a: f"{stem(a)}.html" for a in applicants}


def reserve_folder(folder: Path, names: Collection[str], inputs: Collection[Path | None]) -> list[str]:
    """Returns the pages that it already holds and that would not be replaced."""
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
    """No page appears until all are written."""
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
