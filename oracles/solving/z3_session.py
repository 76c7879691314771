"""The only code that calls Z3: SMT-LIB text goes in, and plain Python values come out.

Each session has a fresh context, so that its answers and its counts of work owe nothing to earlier queries.

Z3 is only ever called on a side thread, while the caller waits. Python runs signal handlers on the main thread alone,
so Ctrl-C reaches the caller at once, and never lands in Z3's bindings, whose destructors would swallow it.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic
from typing import Any
from weakref import ref

from ...spec.text.errors import NoConclusion
from .limits import A_SECOND, SolverBudget
from .z3_instances import Instance, instances_in

z3: Any = import_module("z3")  # Z3 ships no types.

_WORD = 2**32  # Z3's seed, its limit and its count are unsigned integers of 32 bits.
_TICK = 0.05  # Seconds between looks at the clocks while Z3 runs.
_TO_STOP = 1  # Seconds that Z3 gets to stop when it is told to. After that it is left behind.
# Z3 does not count the work of starting, of parsing text or of reading a model, so these estimates are charged for it.
_STEPS_TO_START = A_SECOND // 200
_STEPS_TO_ASK = A_SECOND // 2000
_STEPS_A_CHARACTER = 1
_STEPS_A_VALUE = 30


@dataclass(frozen=True)
class Reply:
    """If possible, `names` are the watched Booleans that hold in the model. If not, switches that cannot all be on."""

    is_possible: bool
    names: frozenset[str]
    instances: tuple[Instance, ...] = ()  # Those that Z3's proof used, if the session asked `with_instances`.


class _Z3:
    """Holds all of one session's Z3 objects. Only `interrupt` is for the waiting thread."""

    def __init__(self, logic: str | None, options: dict[str, int], with_instances: bool) -> None:
        self._with_instances = with_instances
        self._logic = logic
        self._options = options
        self._context: Any = None
        self._solver: Any = None
        self._watched: dict[str, Any] = {}
        self.count = 0

    def _start(self) -> None:
        for session in [session for session in list(_alive) if session() is None]:
            _alive.pop(session, None)
        self._context = z3.Context(proof=self._with_instances)
        self._solver = z3.SolverFor(self._logic, ctx=self._context) if self._logic else z3.Solver(ctx=self._context)
        self._solver.set(**self._options, ctrl_c=False)

    def check(self, text: str, watched: Sequence[str], switches: Sequence[str], steps: int) -> Reply | str:
        """The reply, or the reason why there is none."""
        if self._context is None:
            self._start()
        self._solver.from_string(text)
        self._solver.set(rlimit=steps)
        answer = self._solver.check(*(z3.Bool(name, self._context) for name in switches))
        statistics = self._solver.statistics()
        with suppress(z3.Z3Exception):  # A count of zero is left out.
            self.count = int(statistics.get_key_value("rlimit count"))
        self._watched |= {name: z3.Bool(name, self._context).decl() for name in watched}
        if answer == z3.sat:
            return Reply(True, self._true_in_model())
        if answer == z3.unsat:
            instances = instances_in(self._solver.proof()) if self._with_instances else ()
            return Reply(False, frozenset(switch.decl().name() for switch in self._solver.unsat_core()), instances)
        return self._solver.reason_unknown()

    def _true_in_model(self) -> frozenset[str]:
        """This calls Z3's C functions directly, which is several times quicker than `model.eval`."""
        if not self._watched:
            return frozenset()
        model, context = self._solver.model(), self._context.ref()
        values = (
            (name, z3.Z3_model_get_const_interp(context, model.model, it.ast)) for name, it in self._watched.items()
        )
        return frozenset(
            name for name, value in values if value and z3.Z3_get_bool_value(context, value) == z3.Z3_L_TRUE
        )

    def interrupt(self) -> None:
        if self._context is not None:
            with suppress(z3.Z3Exception):  # It reports the other thread's "canceled" as its own.
                self._context.interrupt()


# Z3's objects outlive their session here, until the next session starts and frees them on its side thread.
_alive: dict[ref[Any], _Z3] = {}


class Session:
    """Text can be added between questions. All of the work is charged to `effort`."""

    def __init__(
        self,
        effort: SolverBudget,
        seed: int = 0,
        logic: str | None = "QF_FD",
        *,
        native_counts: bool = False,
        with_instances: bool = False,
        more: Mapping[str, bool] | None = None,
    ) -> None:
        """With `native_counts`, Z3 counts inputs as it searches, and builds no circuit for each `at-most`.

        `more` has any other options of Z3's.
        """
        options = {"random_seed": seed % _WORD} | ({"cardinality.solver": True} if native_counts else {})
        options |= more or {}
        effort.spend(_STEPS_TO_START)
        self._effort = effort
        self._z3 = _alive[ref(self)] = _Z3(logic, options, with_instances)
        self._unread: list[str] = []
        self._newly_watched: list[str] = []
        self._watching = 0

    def add(self, text: str, watch: Sequence[str] = ()) -> None:
        """Every later model is read for the Booleans in `watch`."""
        self._effort.spend(_STEPS_A_CHARACTER * len(text))
        self._unread.append(text)
        self._newly_watched += watch
        self._watching += len(watch)

    def check(self, *switches: str) -> Reply:
        """Whether the text can hold with these Booleans true. Where Z3 cannot say, it raises NoConclusion."""
        effort, inner = self._effort, self._z3
        effort.spend(_STEPS_TO_ASK + _STEPS_A_VALUE * (self._watching + len(switches)))
        effort.require_some_left()
        text, self._unread = "\n".join(self._unread), []
        watched, self._newly_watched = self._newly_watched, []
        steps = int(effort.steps_left) + 1 if effort.steps_left < _WORD - 1 else 0  # To Z3, 0 is no limit.
        before = inner.count
        reply = self._on_a_side_thread(lambda: inner.check(text, watched, switches, steps))
        effort.spent += (inner.count - before) % _WORD
        if isinstance(reply, str):
            effort.require_some_left()
            raise NoConclusion(f"Z3 gave up ({reply})")
        return reply

    def _on_a_side_thread(self, call: Callable[[], Reply | str]) -> Reply | str:
        outcomes: SimpleQueue[Reply | str | Exception] = SimpleQueue()

        def work() -> None:
            try:
                outcomes.put(call())
            except Exception as error:  # Z3 may run out of memory, for example.
                outcomes.put(error.with_traceback(None))  # Its frames would carry Z3's objects along.

        thread = Thread(target=work, daemon=True)
        try:
            thread.start()
            while True:
                with suppress(Empty):
                    outcome = outcomes.get(timeout=_TICK)
                    break
                self._effort.require_time()
        except BaseException:
            give_up = monotonic() + _TO_STOP
            while thread.is_alive() and monotonic() < give_up:
                self._z3.interrupt()  # Again and again, since Z3 forgets one that comes before its search begins.
                thread.join(_TICK)
            raise
        if isinstance(outcome, Exception):
            raise outcome
        return outcome
