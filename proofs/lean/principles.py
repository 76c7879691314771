"""Applies the theorems of `model/Model/Finite.lean` where the kernel has used a principle, or ended a process."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, cast

from ...spec.logic.connectives import same
from ...spec.logic.terms import Formula, Term, fresh
from ...spec.vocabulary import Agent, Applicant, Institution
from ..kernel.principles import Sorts
from ..kernel.processes import Process
from ..kernel.programs import Program, Rule, agents_of
from .source import identifier
from .words import Names, Words, field_of

Test = Callable[..., Formula]
_PAIR = (Applicant, Institution)


def mentioning(test: Test) -> Test:
    """The same test, made to mention each agent. The spec drops a quantifier that is unused, and Lean does not."""

    def padded(*args: Term) -> Formula:
        formula = test(*args)
        ignored = (x for x in args if isinstance(x, Agent) and x not in formula.free)
        return reduce(Formula.__and__, (same(x, x) for x in ignored), formula)

    return padded


def by_principle(words: Words, names: Names, name: str, given: Sequence[Any]) -> str:
    """The proof of `principle(name, *given)`."""
    test = partial(words.of_python, names=names)
    if name == "pigeonhole":
        return f"Model.pigeonhole {test(given[0], _PAIR)} {test(given[0], _PAIR[::-1])}"
    sort, *tests = given
    if name == "counting":
        agents = [fresh(it) for it in cast(Sorts, sort)]
        counting = f"Model.counting {' '.join(words.of_a_tuple(agents, it(*agents), names) for it in tests)}"
        return f"by simpa only [Prod.forall, Prod.mk.injEq, and_assoc] using {counting}" if agents[1:] else counting
    if name == "totals":
        return f"Model.{sort.__name__}.totals {' '.join(test(it, _PAIR) for it in tests)}"
    if name == "cycle-members":
        return f"Model.{sort.__name__}.cycle_members {test(tests[0], (sort, sort))}"
    return f"Model.{identifier(name)} {test(tests[0], (sort, sort))} {test(tests[1], [sort])}"


def by_termination(
    words: Words, names: Names, process: Process[Any], measures: Sequence[Test], grows: str
) -> list[str]:
    """The lines of a proof that the process stops at its `end`. `grows` proves that each step advances the measures."""
    state = process.state
    sets = ", ".join(words.of_python(measure, (state, *_PAIR), names) for measure in measures)
    return [
        f"have ends_at := Model.termination {words.operand(process.start, names)}",
        f"  {words.of_python(process.step, (state, state), names)} [{sets}]",
        f"  {grows}",
        f"Model.pick_passes {words.of_python(process.stops, [state], names)}",
        *(_no_guard_holds(words, names, process) if isinstance(process, Program) else ["  ends_at"]),
    ]


def _no_guard_holds(words: Words, names: Names, program: Program[Any]) -> Iterator[str]:
    """Where a program can take no step, no guard holds: otherwise its rule would give a next state."""
    names = words.naming([program.s], names)
    rules = list(program.rules.values())
    yield f"  (ends_at.imp fun {names[program.s]} at_end => And.intro at_end.1 fun a_guard =>"
    for at in reversed(range(len(rules))):  # The rules are joined as ((first or second) or third).
        inner = words.naming(rules[at].choices, names)
        chosen = "".join(f"{inner[v]}, " for v in rules[at].choices)
        which = "Or.inl <| " * (len(rules) - 1 - at) + ("Or.inr <| " if at else "")
        guard = f"⟨{chosen}its_guard⟩" if chosen else "its_guard"
        yield f"    {'(Or.symm a_guard).elim' if at else 'a_guard |>'} (fun {guard} =>"
        yield f"      at_end.2 ⟨{{ {names[program.s]} with"
        yield from (f"        {field}" for field in _assignments(words, inner, program, rules[at]))
        yield f"      }}, {which}⟨{chosen}its_guard, by repeat' first | exact Iff.rfl | apply And.intro | intro⟩⟩)"
        yield "    fun a_guard =>" if at else "  )"


def _assignments(words: Words, names: Names, program: Program[Any], rule: Rule) -> Iterator[str]:
    for part, test in rule.changes.items():
        agents = agents_of(part)
        yield f"{field_of(part(program.s, *agents))} := {words.function(agents, test(*agents), names)}"
