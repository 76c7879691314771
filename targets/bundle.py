"""Carries a user's Python file, and the files that it imports from its folder, to workers on other machines."""

import atexit
import shutil
import tempfile
from dataclasses import dataclass
from functools import cache
from modulefinder import ModuleFinder
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Bundle:
    main: str
    function: str
    files: tuple[tuple[str, bytes], ...]


def pack(reference: str) -> Bundle | str:
    """`path.py` or `path.py:function`. Any other reference must be importable on the workers."""
    where, _, function = reference.rpartition(":") if ":" in reference else (reference, "", "")
    if not where.endswith(".py"):
        return reference
    main = Path(where).resolve()
    finder = ModuleFinder(path=[str(main.parent)])
    finder.run_script(str(main))
    modules: list[Any] = list(finder.modules.values())
    paths = {main, *(Path(module.__file__) for module in modules if module.__file__)}
    return Bundle(main.name, function, tuple((str(p.relative_to(main.parent)), p.read_bytes()) for p in sorted(paths)))


@cache
def unpack(bundle: Bundle) -> str:
    """The reference again, in a folder of this machine that lasts as long as the process."""
    folder = Path(tempfile.mkdtemp(prefix="matchproof-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in bundle.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return f"{folder / bundle.main}{bundle.function and ':' + bundle.function}"
