"""Each rule refuses a wrong use or leaves it open, and what the kernel assumes is true in plain Python."""

from functools import cache, partial
from itertools import compress, product
from random import Random
from types import SimpleNamespace

import pytest

from matchproof.harness.markets.random_markets import random_market
from matchproof.harness.markets.space import Space
from matchproof.proofs.kernel.axioms import AXIOMS
from matchproof.proofs.kernel.inference import (
    Proof,
    Refused,
    axiom,
    check,
    induction,
    principle,
    runs,
    step,
    termination,
)
from matchproof.proofs.kernel.principles import SCHEMAS
from matchproof.proofs.kernel.processes import APDA, DELAYED, IPDA, TTC, Process
from matchproof.proofs.kernel.programs import Program, Record, Rule, declare_part, nobody
from matchproof.proofs.kernel.smtlib import Encoding, Markets, smtlib
from matchproof.proofs.kernel.solvers import Solving
from matchproof.proofs.safeguards.finite_model import Model
from matchproof.spec.logic.connectives import every, implies, named, same, some
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.terms import ONE, Formula, Label, Number, SortError, Symbol, Term, declare, fresh, variable
from matchproof.spec.logic.values import Pairs, World
from matchproof.spec.markets.lists import Sides, Written
from matchproof.spec.markets.market import numbered, sides_of
from matchproof.spec.rules import rule
from matchproof.spec.rules.rule import TakesFormula
from matchproof.spec.text.errors import NoConclusion
from matchproof.spec.vocabulary import (
    Applicant,
    Institution,
    Market,
    Matching,
    among,
    da,
    matched,
    mechanism,
    placed,
    seats,
)

m, mu, h = variable(Market, "m"), variable(Matching, "mu"), variable(Institution, "h")
i, j = variable(Applicant, "i"), variable(Applicant, "j")

# The rules, on a process of which the solver knows only what a test grants.


class State(Term): ...


START = declare("toy.start", State, ())()
leads = declare("toy.leads", Formula, (State, State))
is_good = declare("toy.is_good", Formula, (State,))
is_done = declare("toy.is_done", Formula, (State, Applicant, Institution))
TOY = Process("toy", START, leads)
s, t, u = (variable(State, name) for name in "stu")
FROM_U = Process("toy-from", u, leads, u)
NO_HELP = step("granted", "", same(m, m))


def granted(formula):
    return step("granted", "", formula, encoding=Encoding(Markets.ANY_RULE))


def left_open(proof, markets=Markets.ONE_SEAT):
    """The steps for which Z3 finds a counterexample."""
    answers = {}

    def note(name, script):
        answers[name] = "unsat" if name == "granted" else Solving().answer(name, script)
        return True

    check(proof, note, markets)
    return [name for name, answer in answers.items() if answer != "unsat"]


def says(proof, formula):
    return Solving().is_unsatisfiable("x", smtlib(~same(proof.statement, formula)))


def test_a_step_needs_all_its_facts():
    facts = granted(placed(mu, i)), granted(placed(mu, j))
    assert left_open(step("x", "", placed(mu, i) & placed(mu, j), *facts)) == []
    assert left_open(step("x", "", placed(mu, i) & placed(mu, j), facts[0])) == ["x"]


@pytest.mark.parametrize(
    "use",
    [
        lambda proof: proof & NO_HELP,
        lambda proof: NO_HELP & proof,
        lambda proof: proof.at(i=j),
        lambda proof: proof.for_all(i),
        lambda proof: step("outer", "", placed(mu, i), step("inner", "", placed(mu, i), proof)),
        lambda proof: induction("x", "", TOY, lambda v: same(v, v), s, t, start=proof),
        lambda proof: induction("x", "", TOY, lambda v: same(v, v), s, t, proof, start=NO_HELP),
        lambda proof: termination("x", "", TOY, is_done, s, t, proof),
    ],
)
def test_a_false_step_is_checked_wherever_it_is_used(use):
    assert "false" in left_open(use(step("false", "", placed(mu, i))))


def test_the_small_rules_conclude_what_they_should():
    proof = granted(placed(mu, i))
    assert says(proof & granted(placed(mu, j)), placed(mu, i) & placed(mu, j))
    assert says(proof.at(mu=da(m), i=j), placed(da(m), j))
    assert says(proof.for_all(i), every(placed(mu, a) for a in Applicant))
    assert says(proof.for_all(mu, i), every(placed(nu, a) for a in Applicant for nu in Matching))
    assert says(granted(placed(mechanism("any_mechanism")(m), i)).at(any_mechanism=da), placed(da(m), i))


def test_a_run_reaches_the_start_and_goes_on_by_steps():
    onward = implies(TOY.reaches(s) & leads(s, t), TOY.reaches(t))
    assert says(runs(TOY, s, t), TOY.reaches(START) & onward)


AT_START = granted(is_good(START))
KEPT = granted(implies(TOY.reaches(s) & is_good(s) & leads(s, t), is_good(t)))


@pytest.mark.parametrize(
    ("start", "kept", "expected"), [(AT_START, KEPT, []), (NO_HELP, KEPT, ["x.start"]), (AT_START, NO_HELP, ["x.kept"])]
)
def test_induction_needs_its_base_case_and_its_step(start, kept, expected):
    assert left_open(induction("x", "", TOY, is_good, s, t, kept, start=start)) == expected


def test_induction_speaks_only_of_reachable_states():
    assert says(induction("x", "", TOY, is_good, s, t, KEPT, start=AT_START), implies(TOY.reaches(s), is_good(s)))


ADDS = some(is_done(t, a, g) & ~is_done(s, a, g) for a in Applicant for g in Institution)
REMOVES_NONE = every(implies(is_done(s, a, g), is_done(t, a, g)) for a in Applicant for g in Institution)
SOME_DONE = some(is_done(t, a, g) for a in Applicant for g in Institution)


@pytest.mark.parametrize(
    ("fact", "expected"),
    [(ADDS & REMOVES_NONE, []), (ADDS, ["x.grows"]), (REMOVES_NONE & SOME_DONE, ["x.grows"])],
    ids=["grows", "may remove", "may not add"],
)
def test_termination_needs_a_set_that_grows_and_never_shrinks(fact, expected):
    assert left_open(termination("x", "", TOY, is_done, s, t, granted(implies(leads(s, t), fact)))) == expected


ADDS_LATER = ~is_good(s) & is_good(t)
THEN = [lambda state, a, g: is_good(state) & same(a, a)]


@pytest.mark.parametrize(
    ("fact", "expected"),
    [
        (ADDS & REMOVES_NONE, []),
        (ADDS_LATER & REMOVES_NONE, []),
        (ADDS_LATER, ["x.grows"]),
        (REMOVES_NONE & is_good(t), ["x.grows"]),
    ],
    ids=["the first grows", "the second grows", "the first may shrink", "the second may not grow"],
)
def test_a_later_set_may_grow_in_place_of_one_that_stays(fact, expected):
    assert (
        left_open(termination("x", "", TOY, is_done, s, t, granted(implies(leads(s, t), fact)), then=THEN)) == expected
    )


def test_a_later_set_must_not_name_the_states_of_the_step():
    with pytest.raises(Refused, match="must be variables that occur nowhere else"):
        termination("x", "", TOY, is_done, s, t, then=[lambda v, a, g: is_done(v, a, g) & same(v, t)])


def test_termination_gives_a_reachable_state_with_no_step():
    stuck = every(~leads(TOY.end(), v) for v in State)
    assert says(termination("x", "", TOY, is_done, s, t), TOY.reaches(TOY.end()) & stuck)


@pytest.mark.parametrize(
    ("process", "old", "new", "other"),
    [
        (TOY, s, s, START),
        (TOY, START, t, START),
        (TOY, s, START, START),
        (TOY, s, t, s),
        (TOY, s, t, t),
        (FROM_U, u, t, START),
        (Process("toy-via", START, lambda v, w: leads(v, w) & leads(v, u), u), s, u, START),
    ],
)
def test_the_states_of_a_step_must_be_arbitrary(process, old, new, other):
    with pytest.raises(Refused, match="must be variables that occur nowhere else"):
        induction("x", "", process, lambda v: same(v, other), old, new, start=NO_HELP)
    with pytest.raises(Refused, match="must be variables that occur nowhere else"):
        termination("x", "", process, lambda v, a, g: is_done(v, a, g) & same(v, other), old, new)


@pytest.mark.parametrize(
    ("misuse", "why"),
    [
        (lambda: check(Proof(same(m, m)), lambda *_: True), "that the kernel made"),
        (lambda: step("x", "", same(m, m), Proof(same(m, m))), "that the kernel made"),
        (lambda: NO_HELP & same(m, m), "that the kernel made"),
        (lambda: step("x", "", m), "must be a formula"),
        (lambda: NO_HELP.at(i=j), "has no Applicant named i"),
        (lambda: NO_HELP.at(m=da), "has no Symbol named m"),
        (lambda: granted(placed(da(m), i)).at(da=da), "has no Symbol named da"),
        (lambda: granted(placed(mechanism("any_mechanism")(m), i)).at(any_mechanism=mu), "has no Matching named"),
        (lambda: NO_HELP.for_all(i), "only free variables"),
        (lambda: axiom("choice"), "not a listed axiom"),
        (lambda: principle("choice"), "not a listed principle"),
        (lambda: NO_HELP and NO_HELP, "no truth value"),
        (lambda: NO_HELP == AT_START, "cannot compare"),
    ],
)
def test_a_misuse_is_refused(misuse, why):
    with pytest.raises(Refused, match=why):
        misuse()


def test_a_proof_and_a_theorem_cannot_be_changed():
    for made in (NO_HELP, check(NO_HELP, lambda *_: True)):
        with pytest.raises(AttributeError):
            made.statement = ~same(m, m)


def test_a_theorem_needs_every_step_and_lists_what_it_trusts():
    proof = step("last", "", same(i, i), axiom("truth"), runs(TOY, s, t), NO_HELP, NO_HELP)
    theorem = check(proof, lambda *_: True)
    assert theorem.statement is proof.statement
    assert theorem.trusts == ("definitions", "induction")
    assert theorem.queries == 2
    with pytest.raises(NoConclusion, match="did not prove: granted"):
        check(proof, lambda name, _: name == "last")


@pytest.mark.parametrize(("stated", "claimed"), list(product(Markets, repeat=2)))
def test_a_step_serves_no_wider_class_than_its_own(stated, claimed):
    lemma = step("lemma", "", same(m, m), encoding=Encoding(stated))
    proof = step("x", "", same(m, m), lemma, encoding=Encoding(None))
    assert proof.markets == stated
    if claimed > stated:
        with pytest.raises(NoConclusion, match="uses lemma, which covers a narrower class"):
            check(proof, lambda *_: True, claimed)
    else:
        assert left_open(proof, claimed) == []


def test_an_axiom_serves_no_wider_class_than_its_own():
    with pytest.raises(NoConclusion, match="uses ttc-outcome"):
        check(axiom("ttc-outcome"), lambda *_: True, Markets.SEATS)


@pytest.mark.parametrize(
    ("stated", "claimed", "expected"),
    [(None, Markets.ONE_SEAT, []), (None, Markets.SEATS, ["x"]), (Markets.SEATS, Markets.ONE_SEAT, ["x"])],
)
def test_a_step_is_checked_in_its_own_class_or_else_the_claims(stated, claimed, expected):
    assert left_open(step("x", "", same(seats(m, h), ONE), encoding=Encoding(stated)), claimed) == expected


@pytest.mark.parametrize(
    ("start", "onward", "inputs", "why"),
    [
        (u, leads, (), "inputs must be the free variables"),
        (START, lambda v, w: leads(v, w) & leads(v, u), (), "inputs must be the free variables"),
        (START, lambda v, w: leads(v, w) & placed(mechanism("any_mechanism")(m), i), (m, i), "arbitrary symbol"),
    ],
)
def test_a_process_must_name_all_that_it_depends_on(start, onward, inputs, why):
    with pytest.raises(SortError, match=why):
        Process("refused", start, onward, *inputs)


def test_runs_from_other_inputs_are_other_runs():
    assert left_open(step("x", "", same(FROM_U.end(), FROM_U.end(s)))) == ["x"]
    assert left_open(step("x", "", same(FROM_U.reaches(t), FROM_U.reaches(t, s)))) == ["x"]


# The processes.


@cache
def model(size):
    return Model(*size, all_states=False)


@cache
def markets_of(size, *assume):
    rng = Random(0)
    return [model(size).market(sides_of(random_market(rng, Space(assume=frozenset(assume)), size))) for _ in range(12)]


def next_proposals(proposers, receivers, made):
    """One proposer with a seat to spare goes on down its list."""

    def is_held(x, y):
        return x in [z for z in receivers.read(y) if (z, y) in made or z == x][: receivers.seats(y)]

    for x in proposers.agents:
        still_open = [y for y in proposers.read(x) if (x, y) not in made or is_held(x, y)]
        yield from (made | {(x, y)} for y in still_open[: proposers.seats(x)] if (x, y) not in made)


@pytest.mark.parametrize("process", [APDA, IPDA], ids=["apda", "ipda"])
def test_a_step_of_da_is_one_proposal(process):
    old, new = variable(process.state, "s"), variable(process.state, "t")
    is_step, world, rng = compiled(process.step(old, new), old, new, m), model((3, 2)), Random(0)
    way = 1 if process is APDA else -1
    for sides in markets_of((3, 2)):
        for state in rng.sample(world["Offers"], 4):
            after = next_proposals(*sides[::way], {pair[::way] for pair in state.pairs})
            expected = {Pairs(pair[::way] for pair in made) for made in after}
            assert {it for it in world["Offers"] if is_step(world, state, it, sides)} == expected


def is_trade(sides, old, new):
    """Those who leave point to their best open choices, or to nothing, and each who is pointed to points on."""
    before, lists = dict(old), {x: list(side.read(x)) for side in sides for x in side.agents}
    leaving = {x: y for x, y in new if x not in before}

    def best(x):
        return next((y for y in lists[x] if y not in before and (x[0] == "h" or x in lists[y])), None)

    arrows = {x: y for x, y in leaving.items() if y}
    is_right = all(y == best(x) for x, y in leaving.items()) and sorted(arrows) == sorted(arrows.values())
    return old <= new and is_right and any(x[0] == "d" for x in leaving)


def test_a_step_of_ttc_is_some_cycles_and_the_delayed_one_keeps_i():
    old, new = variable(TTC.state, "s"), variable(TTC.state, "t")
    is_step, is_delayed = (compiled(process.step(old, new), old, new, m, i) for process in (TTC, DELAYED))
    world, rng, steps = Model(2, 2), Random(0), 0
    states = sorted(world["Trades"], key=lambda state: (len(state), sorted(map(str, state))))
    for sides in rng.sample(world["Market"], 8) + markets_of((2, 2), "one-seat")[:4]:
        for before, after in product([states[0], *rng.sample(states[:60], 2)], states):
            steps += (expected := is_trade(sides, before, after))
            assert is_step(world, before, after, sides, "d1") == expected
            assert is_delayed(world, before, after, sides, "d1") == (expected and "d1" not in dict(after))
    assert steps > 20


# Programs, on every state of a record with two parts.


class Marks(Record): ...


marked = declare_part("toy.marked", Marks, Applicant)
linked = declare_part("toy.linked", Marks, Applicant, Applicant)
now, then, first = (variable(Marks, name) for name in ("now", "then", "first"))
MARKS = Rule("marks", (i,), ~marked(now, i), {marked: lambda a: marked(now, a) | same(a, i)})
CLEARS = Rule("clears", (), some(linked(now, a, a) for a in Applicant), {marked: nobody, linked: nobody})


def test_a_program_steps_by_its_rules_and_stops_when_it_has_no_step():
    program, world = Program("marking", now, [marked, linked], [MARKS, CLEARS], first), World(["a", "b"], ["h"])
    facts = [*product("ab"), *product("ab", repeat=2)]
    states = [frozenset(compress(facts, bits)) for bits in product((0, 1), repeat=len(facts))]
    world.update(dict.fromkeys([marked.name, linked.name], lambda state, *agents: agents in state))
    is_step, can_go_on = compiled(program.step(then, first), then, first), compiled(program.can_go_on(then), then)
    is_marking = compiled(program.applies("marks", then), now, then, i)
    for old in states:
        expected = {old | {(a,)} for a in "ab" if (a,) not in old}
        assert {new for new in states for a in "ab" if is_marking(world, old, new, a)} == expected
        expected |= {frozenset() for a in "ab" if (a, a) in old}
        assert {new for new in states if is_step(world, old, new)} == expected
        assert can_go_on(world, old) == bool(expected)
    assert program.start is first


UNNAMED = fresh(Marks)
Process("marks", declare("toy.marks", Marks, ())(), lambda *_: same(i, i), i)
WITH_A_MEANING = Symbol("marks.reaches", Formula)


@pytest.mark.parametrize(
    ("state", "parts", "rules", "inputs", "why"),
    [
        (s, [], [], [u], "one sort of record"),
        (now, [marked], [MARKS], [first, m], "one sort of record"),
        (now, [marked, WITH_A_MEANING], [MARKS], [first], "must come from `declare_part`"),
        (now, [linked], [MARKS], [first], "only to the parts"),
        (now, [marked], [MARKS, MARKS], [first], "the same name"),
        (now, [marked], [MARKS._replace(choices=())], [first], "may speak only of"),
        (now, [marked], [MARKS._replace(guard=marked(UNNAMED, i))], [first], "may speak only of"),
        (now, [marked], [MARKS._replace(changes={marked: partial(marked, UNNAMED)})], [first], "may speak only of"),
        (now, [marked], [MARKS._replace(choices=(i, UNNAMED))], [first], "must be named variables"),
        (now, [marked], [MARKS], [UNNAMED], "must be named variables"),
        (UNNAMED, [marked], [MARKS], [now], "must be named variables"),
        (now, [marked], [MARKS], [m, first], "inputs must be the free variables"),
    ],
)
def test_a_program_is_refused_unless_every_rule_can_be_carried_out(state, parts, rules, inputs, why):
    with pytest.raises(SortError, match=why):
        Program("refused", state, parts, rules, *inputs)


def test_a_part_is_a_relation_between_agents():
    with pytest.raises(SortError, match="a relation between agents"):
        declare_part("toy.sees", Marks, Marks)


@pytest.mark.parametrize(
    "use",
    [
        lambda process: runs(process, s, t),
        lambda process: induction("x", "", process, is_good, s, t, start=NO_HELP),
        lambda process: termination("x", "", process, is_done, s, t),
    ],
)
def test_a_process_cannot_redefine_what_it_is_to_stop(use):
    class NeverStops(Process):
        def __init__(self):
            vars(self).update(vars(TOY))

        def can_go_on(self, s):
            return same(s, s)

    with pytest.raises(Refused, match="not of a subclass"):
        use(NeverStops())


def test_a_definition_makes_no_second_variable_of_the_same_name():
    """The solver would take the two for one, and the kernel could then generalise over just one of them."""
    assert named("she", i, i) is i
    with pytest.raises(SortError, match="a variable cannot be labelled"):
        Applicant(i.symbol, label=Label("she", (i,)))


# The axioms and the principles.


@pytest.mark.parametrize("name", AXIOMS)
def test_an_axiom_is_true_of_small_markets(name):
    formula, markets = AXIOMS[name].formula, AXIOMS[name].markets
    assume = ("one-seat",) if markets is Markets.ONE_SEAT or name == "some-cycle" else ()
    for size in ((2, 2),) if name == "any-rule-outcomes" else ((3, 2), (2, 3)):
        assert not model(size).fails_at_random(formula, markets_of(size, *assume)[:6], 40)


def test_an_axiom_for_any_rule_is_true_where_da_leaves_her_with_two_places():
    """Each institution takes her only once both have her offer. DA then has no outcome, so `da` may mean anything."""
    both = SimpleNamespace(choice=TakesFormula.of(every(among(rule.s, rule.a, g) for g in Institution), {}))
    priorities = Written({"h1": ["d1"], "h2": ["d1"]}, rules={"h1": both, "h2": both})
    sides, world = Sides(Written({"d1": ["h1", "h2"]}), priorities), Model(1, 2)
    world.update(dict.fromkeys(["da", "ipda"], lambda _: Pairs(())), reporting=Sides.reporting)
    for name in (name for name in AXIOMS if AXIOMS[name].markets is Markets.ANY_RULE):
        assert not world.fails_at_random(AXIOMS[name].formula, [sides], 10), name


SIGNATURES = [(Applicant,), (Applicant, Applicant), (Applicant, Institution), (Institution, Applicant)]
one, two, three = (declare(f"toy.{word}", Formula, *SIGNATURES) for word in ("one", "two", "three"))
USES = [
    ("least-element", Applicant, one, two),
    ("pigeonhole", one),
    ("closed-walk", Applicant, one, two),
    ("cycle-members", Applicant, one),
    ("counting", (Applicant,), one, two, three),
    ("counting", (Applicant, Institution), lambda *pair: two(*pair) | three(*pair), two, three),
    ("totals", Applicant, one, two),
    ("totals", Institution, one, two),
]


def test_each_principle_has_a_use_here():
    assert {name for name, *_ in USES} == set(SCHEMAS)


@pytest.mark.parametrize("use", USES, ids=[name for name, *_ in USES])
def test_a_principle_is_true_of_random_predicates(use):
    holds, rng = compiled(principle(*use).statement), Random(0)
    for _ in range(600):
        world, density = World(*numbered(rng.randint(1, 3), rng.randint(1, 2))), rng.random()
        for symbol in (one, two, three):
            world[symbol.name] = cache(lambda *_, density=density: rng.random() < density)
        assert holds(world)


@pytest.mark.parametrize(
    "use",
    [
        ("least-element", Number, lambda x, y: y < x, lambda x: same(x, x)),
        ("closed-walk", Number, lambda x, y: x < y, lambda x: same(x, x)),
        ("cycle-members", Market, same),
        ("counting", (Applicant, Market), *[lambda a, x: same(a, a) & same(x, x)] * 3),
        ("totals", Market, partial(matched, mu), partial(matched, mu)),
    ],
)
def test_a_principle_is_refused_for_a_sort_that_may_be_infinite(use):
    with pytest.raises(Refused, match="finite sorts only"):
        principle(*use)
