"""Counts what an algorithm keeps while it runs, and under which of its variables.

The unit is a "cell", which holds about one name or one small number. Each reference that can be reached from a variable
is a cell, and so is each byte of a long number, a string or a buffer. The market itself is free. On n x n markets, an
algorithm that keeps only a matching holds some multiple of n cells, and one that keeps all that it has read about n^2.

State can hide in more places than local variables. So the count follows each function to its closure, its defaults, its
attributes and the globals that it mentions, and it ends with whatever else has been created since the run began.
"""

import gc
import inspect
import os
import sys
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO, StringIO
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any, cast

from ..targets.user_code import is_installed, is_ours
from .python_lists import WatchedList
from .reads import Cursor, Watched, Watcher, is_description

TOTAL, UNNAMED = "total", "unnamed"  # Keys beside those of the variables, which always have a backtick.
_LOOKS_GROW = 1.25  # Counting is slow, so the gaps between counts grow by a quarter.
_WATCHERS = os.path.dirname(__file__)
_FREE = Watched, Cursor, Watcher, FrameType, CodeType
_SMALL_NUMBERS = [id(number) for number in range(256)]  # Python has one object for each.
Root = tuple[str, Any]  # Words for a variable, and its value.


def _mentioned(code: CodeType) -> Iterator[str]:
    """Each name that the code could use for a global or an attribute, including the strings in it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _mentioned(constant)
        elif isinstance(constant, str):
            yield constant


def _bytes_in(item: Any) -> int:
    if isinstance(item, int):
        return item.bit_length() // 8
    if isinstance(item, str):
        return len(item)
    with suppress(TypeError, ValueError), memoryview(item) as buffer:
        return buffer.nbytes
    return 0


class _Count:
    """One count. Whatever several variables share belongs to the first that reaches it."""

    def __init__(self, is_own: Callable[[str], bool], names: frozenset[str]) -> None:
        self.is_own = is_own
        self.names = names
        self.cells = Counter[str]()
        self.seen = {*map(id, names), *_SMALL_NUMBERS}  # These hold nothing further, and are passed over quickly.
        self.mentioned: set[str] = set()
        self.roots: deque[Root] = deque()

    def add(self, roots: Iterable[Root]) -> None:
        self.roots.extend(roots)
        while self.roots:
            variable, value = self.roots.popleft()
            self.cells[variable] += self._reachable([value], lambda _: True)

    def add_the_rest(self, created: list[Any]) -> None:
        """What no variable reaches, such as a list that a `for` is going through. It is not followed to old objects."""
        self.seen.update(map(id, gc.get_referents(*(item for item in created if type(item) is Cursor))))
        rest = [item for item in created if id(item) not in self.seen]
        self.cells[UNNAMED] = self._reachable(rest, lambda item: not gc.is_tracked(item))

    def _reachable(self, stack: list[Any], follows: Callable[[Any], bool]) -> int:
        cells = len(stack)
        while stack:
            item = stack.pop()
            if id(item) in self.seen:
                continue
            self.seen.add(id(item))
            parts = self._parts(item)
            cells += len(parts) + (0 if parts or self._is_name(item) else _bytes_in(item))
            stack += [part for part in parts if id(part) not in self.seen and follows(part)]
        return cells

    def _is_name(self, item: object) -> bool:
        return isinstance(item, str) and item in self.names

    def _parts(self, item: Any) -> list[Any]:
        """What the item refers to. The variables of a function, class or module are queued under their own names."""
        if isinstance(item, WatchedList):
            self.seen.add(id(item.slots))
            return item.kept()
        if isinstance(item, FunctionType):
            self.roots.extend(self._of_function(item))
        elif isinstance(item, type | ModuleType):
            self.roots.extend(self._attributes(item))
        elif type(item) is dict:  # The collector passes over keys that are strings.
            return [*cast(dict[Any, Any], item), *cast(dict[Any, Any], item).values()]
        elif isinstance(item, StringIO | BytesIO) and not item.closed:
            return [item.getvalue()]
        elif not isinstance(item, _FREE):
            return gc.get_referents(item)
        return []

    def _attributes(self, owner: type | ModuleType) -> Iterator[Root]:
        """All those of the description's own classes and modules. Of a library's, only those that it mentions."""
        module = sys.modules.get(owner.__module__) if isinstance(owner, type) else owner
        file = module and vars(module).get("__file__")
        is_own = isinstance(file, str) and self.is_own(file)
        for name, value in list(vars(owner).items()):
            if (is_own or name in self.mentioned) and (not name.startswith("__") or isinstance(value, FunctionType)):
                yield f"`{owner.__name__}.{name}`", value

    def _of_function(self, function: FunctionType) -> Iterator[Root]:
        code, name = function.__code__, function.__name__
        for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            yield f"`{variable}`, in the closure of {name}", cell
        if self.is_own(code.co_filename):
            yield f"a default argument of `{name}`", function.__defaults__
            yield f"a default argument of `{name}`", function.__kwdefaults__
            yield from ((f"`{name}.{attribute}`", value) for attribute, value in vars(function).items())
            yield from self.globals_of(code, function.__globals__)

    def globals_of(self, code: CodeType, variables: dict[str, Any]) -> Iterator[Root]:
        mentioned = set(_mentioned(code))
        self.mentioned |= mentioned
        for name, value in variables.items():
            if not name.startswith("__") and (name in mentioned or "globals" in mentioned):
                yield f"the global `{name}`", value


class Peaks:
    """The most cells that each variable has held in one run, and the most that all held at once."""

    def __init__(self, description: Any, names: Iterable[str], inputs: Iterable[Root]) -> None:
        self.cells = Counter[str]()
        self.work = 0  # Calls and returns in the description and its lists: a measure of time that never varies.
        self._names = frozenset(names)
        self._roots = [*inputs, ("the `description` itself", description)]
        code = getattr(inspect.unwrap(description), "__code__", None)
        self._home = os.path.dirname(code.co_filename) if code else None
        self._counted: dict[str, bool] = {}
        self._returned: set[int] = set()
        self._next_look: float = len(self._names)
        self._caller: FrameType | None = None

    def _is_own(self, file: str) -> bool:
        """Installed packages are not the description's own code, unless it is part of one."""
        is_library = is_installed(file) and not is_ours(file) and not file.startswith(self._home or "\0")
        return is_description(file) and not is_library

    def on_event(self, frame: FrameType, event: str, _: object) -> None:
        """Counts now and then, and when each function first returns, since its variables are then at their fullest."""
        file = frame.f_code.co_filename
        if file not in self._counted:
            self._counted[file] = self._is_own(file) or (file.startswith(_WATCHERS) and file != __file__)
        if self._counted[file]:
            self.work += 1
            if event == "return" and id(frame.f_code) not in self._returned:
                self._returned.add(id(frame.f_code))
                self._look(frame)
            elif self.work >= self._next_look:
                self._next_look = _LOOKS_GROW * self.work
                self._look(frame)

    def _look(self, innermost: FrameType) -> None:
        gc.collect()
        created = gc.get_objects()
        count = _Count(self._is_own, self._names)
        frames: list[FrameType] = []
        frame: FrameType | None = innermost
        while frame and frame is not self._caller:
            frames.append(frame)
            frame = frame.f_back
        for frame in reversed(frames):
            code, variables = frame.f_code, frame.f_locals
            count.seen.add(id(variables))
            if is_description(code.co_filename) or not is_ours(code.co_filename):
                count.add((f"`{name}` in {code.co_name}", value) for name, value in variables.items() if name != ".0")
            if self._is_own(code.co_filename):
                count.add(count.globals_of(code, frame.f_globals))
        count.add(self._roots)
        count.cells[TOTAL] = count.cells.total()
        count.add_the_rest(created)
        self.cells |= count.cells

    @contextmanager
    def measuring(self, caller: FrameType | None) -> Generator[None]:
        """Measures the calls that `caller` makes within the block."""
        self._caller = caller
        profiler = sys.getprofile()
        gc.freeze()  # From here on, the collector lists only new objects.
        sys.setprofile(self.on_event)
        try:
            yield
        finally:
            sys.setprofile(profiler)
            gc.unfreeze()
