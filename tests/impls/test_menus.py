"""The quick ways to menus: they are right, and their work grows no faster than the lists."""

import tracemalloc
from itertools import permutations
from random import Random

import pytest
from conftest import sample

from matchproof import Market, menu
from matchproof.harness.markets import random_markets
from matchproof.impls import MECHANISMS, algorithm, traditional
from matchproof.impls.brute_force_menus import singleton_menu
from matchproof.spec.markets.lists import Sides, Through
from matchproof.spec.markets.market import sides_of


def cyclic(n):
    preferences = {f"d{a}": [f"h{(a + k) % n}" for k in range(n)] for a in range(n)}
    priorities = {f"h{h}": [f"d{(h + 1 + k) % n}" for k in range(n)] for h in range(n)}
    return Market(preferences, priorities)


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_a_menu_is_what_some_report_gets_her(mechanism):
    for market in sample(150, 4):
        sides, menus = sides_of(market), algorithm(mechanism).menus(sides_of(market))
        reports = [report for length in range(4) for report in permutations(market.priorities, length)]
        for i in market.preferences:
            won = {traditional(mechanism).run(sides.reporting(i, report))[i] for report in reports} - {None}
            assert menus[i] == won
            assert menu(market, i, mechanism) == won


@pytest.mark.parametrize("mechanism", ["da", "ipda", "boston"])
def test_all_menus_where_there_are_many_stable_matchings(mechanism):
    rng = Random(0)
    for _ in range(25):
        seats = [rng.choice([0, 1, 1, 1, 2, 3]) for _ in range(7)]
        sides = sides_of(random_markets.named(*random_markets.opposed(rng, max(sum(seats), 1), 7), seats))
        expected = {i: singleton_menu(traditional(mechanism).outcome, *sides, i) for i in sides.preferences.agents}
        assert algorithm(mechanism).menus(sides) == expected


class Counting(Through):
    queries = 0

    def read(self, owner):
        for entry in self.inner.read(owner):
            self.queries += 1
            yield entry

    def score(self, owner, other):
        self.queries += 1
        return self.inner.score(owner, other)


@pytest.mark.parametrize("mechanism", [name for name, record in MECHANISMS.items() if record.menus_by])
def test_menus_take_a_few_queries_for_each_entry(mechanism):
    n, record = 40, algorithm(mechanism)
    for compute in (record.menus, lambda sides: record.menu(sides, "d20")):
        sides = Sides(*map(Counting, sides_of(cyclic(n))))
        compute(sides)
        queries = sides.preferences.queries + sides.priorities.queries
        assert queries > 0
        assert queries <= 4 * n * n


def test_the_memory_of_all_menus_grows_with_the_lists():
    def bytes_for_each_entry(n):
        sides = sides_of(cyclic(n))
        tracemalloc.start()
        try:
            menus = algorithm("da").menus(sides)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        assert all(len(own) == n for own in menus.values())
        return peak / n**2

    assert bytes_for_each_entry(160) < 1.2 * bytes_for_each_entry(40)
