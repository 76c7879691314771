"""The circuit, the unknowns and the grounding, each against plain Python."""

from functools import cache, partial
from itertools import combinations, permutations, product
from random import Random

import pytest

from matchproof.harness.markets.random_markets import random_market
from matchproof.harness.markets.space import Space
from matchproof.impls.world import world_of_algorithms
from matchproof.oracles.solving import circuit
from matchproof.oracles.solving.circuit import FALSE, TRUE, Circuit, name
from matchproof.oracles.solving.ground import Ground
from matchproof.oracles.solving.limits import OutOfWork, SolverBudget
from matchproof.oracles.solving.solver import Solver
from matchproof.oracles.solving.unknowns import SymbolicRelation, Unknowns, known_list
from matchproof.oracles.solving.z3_session import Session
from matchproof.spec.choice import takes
from matchproof.spec.definitions import stable
from matchproof.spec.logic.connectives import every, has_cycle, how_many, implies, same, some, those
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.terms import ONE, ZERO, Formula, Number, Set, declare, variable
from matchproof.spec.markets.lists import Sides, Written
from matchproof.spec.markets.market import numbered, sides_of
from matchproof.spec.rules import RULE_FORMATS
from matchproof.spec.text.errors import NoConclusion
from matchproof.spec.vocabulary import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    Preference,
    Priority,
    Schedule,
    above,
    among,
    better_than,
    chooses_before,
    da,
    has,
    leaves_before,
    list_of,
    lists,
    matched,
    mechanism,
    on,
    only,
    pairs_of,
    pairs_where,
    prefers,
    reporting,
    sd,
    seats,
)

m, other = variable(Market, "m"), variable(Market, "other")
i, j = variable(Applicant, "i"), variable(Applicant, "j")
h, k = variable(Institution, "h"), variable(Institution, "k")
mu, nu = variable(Matching, "mu"), variable(Matching, "nu")
r, p = variable(Preference, "r"), variable(Priority, "p")
s, t = variable(Offers, "s"), variable(Schedule, "t")
group, number = variable(Set, "group"), variable(Number, "number")

# The circuit.

ROWS = list(product((False, True), repeat=4))


def random_circuit(size):
    """A circuit with four unknowns, and each literal with the truth table that it should have."""
    rng, gates = Random(0), Circuit()
    unknowns = [gates.unknown() for _ in range(4)]
    tables = [(TRUE, [True] * 16), *zip(unknowns, zip(*ROWS, strict=True), strict=True)]
    for _ in range(size):
        parts = [rng.choice(tables[: rng.choice((5, size))]) for _ in range(rng.randrange(6))]
        parts = [part if rng.random() < 0.5 else (-part[0], [not it for it in part[1]]) for part in parts]
        literals, rows = [part[0] for part in parts], [[part[1][at] for part in parts] for at in range(16)]
        cut = rng.randint(0, len(parts))
        tables.append((gates.fewer(literals[:cut], literals[cut:]), [sum(it[:cut]) < sum(it[cut:]) for it in rows]))
        if len(parts) < 4:
            tables += [(gates.all(literals), list(map(all, rows))), (gates.any(literals), list(map(any, rows)))]
        if len(parts) == 2:
            tables.append((gates.same(*literals), [one == two for one, two in rows]))
    return gates, unknowns, tables


def test_each_gate_has_its_truth_table():
    gates, unknowns, tables = random_circuit(100)
    for literal, table in tables:
        assert [gates.value(literal, dict(zip(unknowns, row, strict=True)).get) for row in ROWS] == list(table)


def test_constants_and_opposites_fold_away_and_equal_gates_are_one():
    gates = Circuit()
    x, y = gates.unknown(), gates.unknown()
    assert gates.all([x, TRUE]) == x
    assert gates.all([x, FALSE]) == FALSE
    assert gates.all([x, -x]) == FALSE
    assert gates.all([x, y]) == gates.all([y, x])
    assert gates.fewer([x, y], [TRUE] * 3) == TRUE
    assert gates.fewer([x, y], [TRUE]) == gates.all([-x, -y])


@pytest.mark.parametrize("portable", [False, True])
def test_a_solver_reads_each_gate_with_its_truth_table(portable):
    gates, unknowns, tables = random_circuit(40)
    session, written = Session(SolverBudget(), logic=None), set()
    for literal, _ in tables:
        new = gates.gates_under([literal], written)
        written.update(new)
        session.add(gates.smtlib(new, [], portable=portable), watch=[name(gate) for gate in new])
    for at, row in enumerate(ROWS):
        switch = gates.unknown()
        inputs = gates.all(x if is_true else -x for x, is_true in zip(unknowns, row, strict=True))
        new = gates.gates_under([fact := gates.any([-switch, inputs])], written)
        written.update(new)
        session.add(gates.smtlib(new, [fact], portable=portable))
        true = session.check(name(switch)).names
        assert [(name(abs(x)) in true) == (x > 0) for x, _ in tables] == [table[at] for _, table in tables]


def test_a_count_is_right_whatever_tallies_there_are(monkeypatch):
    monkeypatch.setattr(circuit, "_WORTH_A_TALLY", 2)
    gates = Circuit()
    row = [gates.unknown() for _ in range(6)]
    gates.tally(row[:3])
    gates.tally(row[3:5])
    for inputs, most in product(combinations(row, 3), (1, 2)):
        at_most = gates.fewer(inputs, [TRUE] * (most + 1))
        for true in (set(chosen) for size in range(4) for chosen in combinations(row, size)):
            assert gates.value(at_most, true.__contains__) == (len(true.intersection(inputs)) <= most)


@pytest.mark.parametrize("places", [range(30), range(20), [*range(5), *range(6, 20)]])
def test_a_tally_serves_a_long_prefix_less_at_most_one(places):
    gates = Circuit()
    row = [gates.unknown() for _ in range(30)]
    gates.tally(row)
    has_room = gates.fewer([row[at] for at in places], [TRUE] * 3)
    assert "at-most" not in gates.smtlib(gates.gates_under([has_room]), [])


# The unknowns.


def unknowns_of(*size):
    return Unknowns(*numbered(*size), SolverBudget())


def values_reached(unknowns, read):
    """What `read` finds under each choice of the inputs that meets the assumptions."""
    inputs = [gate for gate in range(2, unknowns.circuit.unknown()) if unknowns.circuit.is_unknown(gate)]
    choices = (dict(zip(inputs, row, strict=True)) for row in product((False, True), repeat=len(inputs)))
    truths = (partial(unknowns.circuit.value, unknown=choice.get) for choice in choices)
    return {read(truth) for truth in truths if all(map(truth, unknowns.assumed))}


def read_list(order, names, truth):
    pairs = frozenset(pair for pair in product(names, repeat=2) if truth(order.above(*pair)))
    return frozenset(y for y in names if truth(order.on(y))), pairs


def read_pairs(relation, truth):
    return frozenset(pair for pair in relation if truth(relation[pair]))


def all_lists(names):
    tops = (top for length in range(len(names) + 1) for top in permutations(names, length))
    return {(frozenset(top), frozenset(combinations(top, 2))) for top in tops}


def all_relations(sort, applicants, institutions):
    if sort is Schedule:
        rounds = (dict(zip(applicants, row, strict=True)) for row in product(range(3), repeat=len(applicants)))
        return {frozenset((a, b) for a in when for b in when if when[a] < when[b]) for when in rounds}
    pairs = list(product(applicants, institutions))
    sets = {frozenset(chosen) for size in range(len(pairs) + 1) for chosen in combinations(pairs, size)}
    return sets if sort is Offers else {chosen for chosen in sets if len(dict(chosen)) == len(chosen)}


@pytest.mark.parametrize(("sort", "names"), [(Preference, ("h1", "h2")), (Priority, ("d1", "d2", "d3"))])
def test_lists_known_or_unknown_are_all_the_lists(sort, names):
    unknowns = unknowns_of(3, 2)
    assert values_reached(unknowns, partial(read_list, unknowns.unknown(sort), names)) == all_lists(names)
    assert {read_list(order, names, TRUE.__eq__) for order in unknowns.members(sort)} == all_lists(names)


@pytest.mark.parametrize("sort", [Matching, Offers, Schedule])
def test_relations_known_or_unknown_are_all_the_relations(sort):
    unknowns, expected = unknowns_of(3, 2), all_relations(sort, *numbered(3, 2))
    assert values_reached(unknowns, partial(read_pairs, unknowns.unknown(sort))) == expected
    if sort is not Offers:
        assert {read_pairs(relation, TRUE.__eq__) for relation in unknowns.members(sort)} == expected


def test_the_sets_are_all_those_of_either_side():
    sides, names = numbered(3, 2), sum(numbered(3, 2), ())
    found = {tuple(x for x in names if members.has(x) == TRUE) for members in unknowns_of(3, 2).members(Set)}
    assert found == {chosen for side in sides for size in range(4) for chosen in combinations(side, size)}


@pytest.mark.parametrize(("size", "given", "expected"), [((1, 2), (), [1]), ((2, 1), (0, 3), [0, 1, 2, 3])])
def test_an_unknown_market_is_any_market_with_those_seats(size, given, expected):
    unknowns, (applicants, institutions) = unknowns_of(*size), numbered(*size)
    market = unknowns.unknown_market(*given)

    def read(truth):
        wishes = [read_list(market.preferences[a], institutions, truth) for a in applicants]
        ranks = [read_list(market.priorities[g], applicants, truth) for g in institutions]
        return *wishes, *ranks, *(sum(map(truth, market.seats[g])) for g in institutions)

    parts = [all_lists(institutions)] * size[0] + [all_lists(applicants)] * size[1] + [expected] * size[1]
    assert values_reached(unknowns, read) == set(product(*parts))


@pytest.mark.parametrize(
    ("ask", "why"),
    [
        (lambda: unknowns_of(2, 2).members(Market), "write variable.Market"),
        (lambda: unknowns_of(2, 2).members(Offers), "write variable.Offers"),
        (lambda: unknowns_of(2, 2).unknown(Number), "cannot range over every Number"),
        (lambda: unknowns_of(5, 7).members(Matching), "too many at 5x7"),
        (lambda: unknowns_of(15, 1).members(Set), "too many at 15x1"),
        (lambda: unknowns_of(1, 15).members(Set), "too many at 1x15"),
        (lambda: unknowns_of(300, 300), "too large for a solver"),
        (lambda: Unknowns(*numbered(20, 1), SolverBudget(100_000)).unknown(Priority), "limit on work"),
    ],
)
def test_a_range_that_cannot_be_covered_gives_no_conclusion(ask, why):
    with pytest.raises(NoConclusion, match=why):
        ask()


# The grounding.


def placed_stably(a):
    """Its truth needs a witness."""
    return some(matched(rho, a, h) & stable(m, rho) for rho in Matching)


LISTED, LISTING = how_many(lists(m, h, a) for a in Applicant), how_many(lists(m, a, h) for a in Applicant)
FORMULAS = {
    "matched": matched(mu, i, h),
    "among": among(s, i, h),
    "on": on(r, h),
    "above": above(p, i, j),
    "lists": lists(m, i, h) | lists(m, k, j),
    "prefers": prefers(m, i, h, k) | prefers(m, h, i, j),
    "chooses_before": chooses_before(i, j),
    "leaves_before": leaves_before(t, i, j),
    "has": has(group, i),
    "and, or, not": (on(r, h) & ~(on(p, i) & matched(mu, i, h))) | ~(on(r, k) | ~on(p, j)),
    "every and some": every(some(lists(m, a, g) & lists(m, g, a) for g in Institution) for a in Applicant),
    "two variables": some(matched(mu, a, g) & ~among(s, a, g) for a in Applicant for g in Institution),
    "two quantifiers": some(on(r, g) for g in Institution) & some(~on(r, g) for g in Institution),
    "some matching": placed_stably(i),
    "every list": every(implies(on(q, h) & on(q, k), above(q, h, k) | above(q, k, h)) for q in Preference),
    "some schedule": some(leaves_before(u, i, j) for u in Schedule),
    "cycle": has_cycle(prefers(m, i, x, y) | above(r, x, y) for x in Institution for y in Institution),
    "loop": has_cycle(same(x, y) & matched(mu, x, h) for x in Applicant for y in Applicant),
    "cycle with witnesses": has_cycle(placed_stably(x) & same(x, y) for x in Applicant for y in Applicant),
    "same agent": same(i, j),
    "same truth": same(on(r, h), on(p, i)),
    "same truth with a witness": same(placed_stably(i), on(r, h)),
    "same truth with a cycle": same(on(r, h), has_cycle(same(x, y) & on(p, x) for x in Applicant for y in Applicant)),
    "same list": same(better_than(r, h), better_than(r, k)),
    "same priority": same(p, list_of(m, h)),
    "same matching": same(pairs_of(mu), pairs_where(lambda a, g: matched(mu, a, g) & ~same(g, h))),
    "same market": same(m, other),
    "same preferences": same(reporting(m, i, better_than(list_of(m, i), h)), m),
    "same priorities": same(reporting(m, h, list_of(m, k)), m),
    "same number": same(LISTED, LISTING),
    "less": LISTED < LISTING,
    "two comparisons": (LISTED < LISTING) | (LISTING < LISTED),
    "sum": LISTING + number > LISTED + ONE,
    "numerals": (ZERO < LISTED) & (LISTED < 2),
    "an institution's seats": seats(m, h) > LISTED,
    "an applicant's seat": how_many(on(p, a) for a in Applicant) < seats(m, i) + seats(m, j),
    "many witnesses": how_many(placed_stably(a) for a in Applicant) > ZERO,
    "few witnesses": how_many(placed_stably(a) for a in Applicant) + ONE < LISTED + ONE,
    "many with no witness": how_many(~placed_stably(a) & on(p, a) for a in Applicant) > ZERO,
    "a count of lists": how_many(on(q, h) & ~on(q, k) for q in Preference) > 1,
    "those": has(those(Applicant, partial(on, p)), i) & has(those(Applicant, lambda a: ~on(p, a)), j),
    "pairs": among(pairs_where(partial(among, s)), i, h) & among(pairs_where(lambda a, g: ~among(s, a, g)), j, k),
    "only": on(only(h), k) | on(NOTHING, h),
    "on a cut list": on(better_than(r, h), k) & ~on(better_than(r, k), k),
    "above on a cut list": some(above(better_than(r, h), k, g) for g in Institution),
    "reports": lists(reporting(m, i, only(h)), j, k) & ~lists(reporting(m, j, only(h)), i, k),
    "two reports": lists(reporting(m, i, only(h)), i, k) | lists(reporting(m, i, r), i, k),
    "reranking": lists(reporting(m, h, p), k, i),
    "takes": takes(m, h, i, s),
}


def random_value(rng, world, sort, space):
    if sort is Market:
        return sides_of(random_market(rng, space, (len(world["Applicant"]), len(world["Institution"]))))
    return rng.randrange(4) if sort is Number else rng.choice(world[sort.__name__])


def known(ground, sort, value):
    if sort is Market:
        return ground.known_market(value)
    if sort in (Matching, Offers):
        return ground.known_matching(value.pairs)
    if sort is Schedule:
        return SymbolicRelation(((a, b), TRUE if value[a] < value[b] else FALSE) for a in value for b in value)
    return value if isinstance(value, str) else ground.known_value(value)


def reseated(rng, sides):
    """The same lists, and perhaps another number of seats at h1."""
    wishes, ranks = ({x: list(side.read(x)) for x in side.agents} for side in sides)
    capacities = {g: min(2, sides.priorities.seats(g)) for g in ranks} | {"h1": rng.randrange(1, 3)}
    return Sides(Written(wishes), Written(ranks, capacities))


def truths(formula, size, count, space):
    """Yields whether the formula and its negation can be met in a circuit, and whether Python finds it true.

    One grounding serves every case, and some cases differ in just one value, to expose a cache that overlooks it.
    """
    rng, ground = Random(1), Ground(*numbered(*size), SolverBudget())
    solver, world, case, values = cache(partial(Solver, ground)), ground.world, {}, {}
    for turn in range(count):
        changed = [rng.choice(list(formula.free))] if turn % 2 else formula.free
        new = {v: random_value(rng, world, type(v), space) for v in changed}
        if other in formula.free:
            alike = random_value(rng, world, Market, space)
            new |= {m: reseated(rng, alike), other: reseated(rng, alike)}
        case |= new
        values |= {v: known(ground, type(v), value) for v, value in new.items()}
        literals = [ground.holds(formula, values, positive) for positive in (True, False)]
        can_be = [x == TRUE if abs(x) == TRUE else solver().possible(x) for x in literals]
        yield can_be, compiled(formula, *case)(world_of_algorithms(case[m]) if m in case else world, *case.values())


def assert_agrees(formula, count, space):
    seen = set()
    for size in ((2, 3), (3, 2)):
        for can_be, is_true in truths(formula, size, count, space):
            assert can_be == [is_true, not is_true]
            seen.add(is_true)
    assert seen == {True, False}


@pytest.mark.parametrize("kind", FORMULAS)
def test_a_formula_can_be_met_exactly_when_it_is_true(kind):
    assert_agrees(FORMULAS[kind], 16, Space())


@pytest.mark.parametrize("kind", RULE_FORMATS)
def test_a_rule_can_take_exactly_whom_it_takes(kind):
    assert_agrees(takes(m, h, i, s), 60, Space(rules=((kind, None),)))


def test_an_outcome_is_that_of_the_algorithm():
    assert_agrees(same(da(m), sd(m)) | matched(da(reporting(m, i, only(h))), i, h), 6, Space())


@pytest.mark.parametrize("fewest", [3, 4])
def test_more_seats_than_applicants_leave_one_free(fewest):
    ground = Ground(*numbered(2, 1), SolverBudget())
    market = ground.known_market(Sides(Written({"d1": [], "d2": []}), Written({"h1": ["d1", "d2"]}, {"h1": fewest})))
    assert ground.holds(seats(m, h) > LISTED, {m: market, h: "h1"}) == TRUE


def test_a_number_above_that_of_the_pairs_is_above_every_count():
    ground, pairs = (
        Ground(*numbered(3, 2), SolverBudget()),
        how_many(among(s, a, g) for a in Applicant for g in Institution),
    )
    values = {s: ground.known_matching(product(*numbered(3, 2))), number: ground.known_value(50)}
    assert ground.holds(pairs < number, values) == TRUE


def test_the_cases_of_a_quantifier_count_as_work():
    with pytest.raises(OutOfWork):
        Ground(*numbered(50, 1), SolverBudget(100)).holds(every(same(a, a) for a in Applicant), {})


def can_fail(formula):
    ground = Ground(*numbered(2, 2), SolverBudget())
    values = {m: ground.unknown_market(), other: ground.unknown_market(), r: known_list(()), i: "d1", j: "d2", h: "h1"}
    return Solver(ground).possible(ground.holds(formula, values, False))


f, g = mechanism("one_undefined"), mechanism("another_undefined")
is_tall, is_old = (declare(word, Formula, (Applicant,)) for word in ("is_tall", "is_old"))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (implies(same(m, other), same(f(m), f(other))), False),
        (same(f(m), f(other)), True),
        (~same(f(m), f(other)) | same(m, other), True),
        (~same(f(m), f(other)) | ~same(m, other), True),
        (same(f(m), g(m)), True),
        (same(is_tall(i), is_tall(i)), False),
        (same(is_tall(i), is_tall(j)), True),
        (same(is_tall(i), is_old(i)), True),
        (same(reporting(m, i, r), reporting(other, i, r)), True),
        (same(m, m), False),
    ],
)
def test_a_symbol_with_no_definition_is_any_function(formula, expected):
    assert can_fail(formula) == expected


def test_only_the_definitions_that_were_assumed_are_listed():
    ground = Ground(*numbered(1, 1), SolverBudget())
    ground.holds(same(da(m), f(m)), {m: ground.unknown_market()})
    assert [definition.name for definition in ground.definitions] == ["da"]


@pytest.mark.parametrize(
    "formula",
    [
        variable(Formula, "truth"),
        declare("is_fair", Formula, (Market,))(m),
        among(declare("offers_of", Offers, (Market,))(m), i, h),
    ],
)
def test_a_symbol_that_cannot_be_spelled_out_gives_no_conclusion(formula):
    with pytest.raises(NoConclusion, match="has no meaning"):
        can_fail(formula)
