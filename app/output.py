"""Writes files whole or not at all, and never over an input.

A command first calls `reserve`, so that a bad path is refused before any long work. Each file is then written to a
draft beside it and renamed, so that a full disk or Ctrl-C leaves no half-written file.
"""

import json
import os
from collections.abc import Generator, Iterable
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path

from ..spec.text.errors import BadInput
from . import interrupts

File = str | PathLike[str]
_postponed: ContextVar[list[str] | None] = ContextVar("postponed", default=None)


def reserve(outputs: Iterable[File | None], inputs: Iterable[File | None]) -> None:
    """Refuses, before any work is done, an output that could not or must not be written."""
    taken = [Path(path) for path in inputs if path]
    for path in (Path(path) for path in outputs if path):
        if obstacle := _obstacle(path):
            raise BadInput(f"{path}: cannot be written: {obstacle}")
        if any(_same_file(path, other) for other in taken):
            raise BadInput(f"{path}: is also an input or another output, and would be overwritten")
        taken.append(path)


def source_files(codes: Iterable[object], command: str | None = None) -> list[str]:
    """The inputs that may hold a user's code: the path of each `path.py:function`, and each word of a command."""
    return [code.rpartition(":")[0] for code in codes if isinstance(code, str)] + (command or "").split()


def _obstacle(path: Path) -> str | None:
    if not os.path.isdir(path.parent):
        return f"there is no folder {path.parent}"
    try:
        path.stat()
    except FileNotFoundError:
        return None
    except OSError as error:
        return error.strerror
    return "it is a folder" if path.is_dir() else None


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return os.path.realpath(one) == os.path.realpath(other)


@contextmanager
def postponing_failures() -> Generator[None]:
    """Holds back errors in writing files until the block ends, so that a verdict is not lost with its report."""
    failures: list[str] = []
    token = _postponed.set(failures)
    try:
        yield
    except BadInput as error:
        if failures:
            failures.append(str(error))
        raise
    finally:
        _postponed.reset(token)
        if failures:
            raise BadInput("\n".join(failures))


def refuse(path: File, error: OSError) -> None:
    """Raises BadInput, now or at the end of `postponing_failures`."""
    message = f"{path}: cannot be written: {error.strerror}"
    if (failures := _postponed.get()) is None:
        raise BadInput(message) from None
    failures.append(message)


def write_bytes(path: File, data: bytes) -> bool:
    """Returns whether the file was written. It can return False only inside `postponing_failures`."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe must not be replaced.
            Path(path).write_bytes(data)
            return True
        final = Path(os.path.realpath(path))
        draft = final.with_name(f".matchproof-{os.getpid()}.part")
        with interrupts.tidying:
            try:
                draft.write_bytes(data)
                if final.exists():
                    draft.chmod(final.stat().st_mode)
                draft.replace(final)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        refuse(path, error)
        return False
    return True


def write_text(path: File, text: str) -> bool:
    return write_bytes(path, text.encode(errors="backslashreplace"))


def write_json(path: File, data: object) -> None:
    write_text(path, json.dumps(data, ensure_ascii=False) + "\n")
