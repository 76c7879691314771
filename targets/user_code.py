"""Loads users' Python, and keeps what it prints off our output."""

import importlib
import importlib.util
import os
import sys
import traceback
from collections.abc import Callable, Generator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache, reduce
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

from ..text.errors import BadInput
from ..text.quoting import printable, suggestion

_OURS = tuple(
    str(Path(__file__).parent.parent / folder) for folder in ("conformance", "hunt", "proofs", "spec", "targets")
)


@cache
def _nowhere() -> TextIO:
    return open(os.devnull, "w", encoding="utf-8", errors="replace")


@contextmanager
def silenced() -> Generator[None]:
    if _nowhere().closed:
        _nowhere.cache_clear()
    saved = os.dup(1)
    os.dup2(_nowhere().fileno(), 1)
    try:
        with redirect_stdout(_nowhere()), redirect_stderr(_nowhere()):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def describe(error: BaseException) -> str:
    """The error in its own words, and the last place in the user's code that it passed."""
    text = traceback.format_exception_only(error)[-1].strip()[:500]
    places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    places = [(file, line) for file, line in places if not file.startswith(("<", *_OURS))]
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        places = [(error.filename, error.lineno)]
    return printable(text + "".join(f" ({Path(file).name}, line {line})" for file, line in places[-1:]))


def load_module(where: str) -> ModuleType:
    """A file, whose folder becomes importable as under `python path.py`, or a module of the working folder."""
    path = Path(where).resolve()
    if where.endswith(".py") and not path.is_file():
        raise BadInput(f"{where}: no such file")
    folder = str(path.parent if where.endswith(".py") else Path.cwd())
    if folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        with silenced():
            return _run_file(path) if where.endswith(".py") else importlib.import_module(where)
    except (Exception, SystemExit) as error:
        raise BadInput(f"{where}: cannot be loaded: {describe(error)}") from None


def _run_file(path: Path) -> ModuleType:
    name = path.stem if path.stem not in sys.modules else f"{path.stem}_{len(sys.modules)}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))  # Never stale bytecode.
    return module


def load_function(reference: str) -> Callable[..., Any]:
    """`path.py:function` or `module:function`."""
    where, _, name = reference.rpartition(":")
    module = load_module(where)
    function: Any = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), module)
    if not callable(function):
        raise BadInput(f"{where}: has no function `{name}`{suggestion(name, dir(module))}")
    return function
