"""The lists that a watched function gets: they behave as Python's do, and tell the watcher what was read."""

import copy
import json
import pickle
from collections import deque

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from matchproof.harness.watchers.python_lists import WatchedList
from matchproof.harness.watchers.reads import APPLICANTS, Watcher

NAMES = ["h1", "h2", "h3", "h4"]
OPERATIONS = {
    "get": lambda it, k, h: it[k],
    "slice": lambda it, k, h: it[k:],
    "backwards": lambda it, k, h: it[:k:-1],
    "set": lambda it, k, h: it.__setitem__(k, h),
    "set a slice": lambda it, k, h: it.__setitem__(slice(k, None), [h]),
    "delete": lambda it, k, h: it.__delitem__(k),
    "delete a slice": lambda it, k, h: it.__delitem__(slice(k)),
    "pop": lambda it, k, h: it.pop(k),
    "insert": lambda it, k, h: it.insert(k, h),
    "append": lambda it, k, h: it.append(h),
    "extend": lambda it, k, h: it.extend([h, h]),
    "remove": lambda it, k, h: it.remove(h),
    "index": lambda it, k, h: it.index(h),
    "count": lambda it, k, h: it.count(h),
    "in": lambda it, k, h: h in it,
    "reverse": lambda it, k, h: it.reverse(),
    "reversed": lambda it, k, h: list(reversed(it)),
    "sort": lambda it, k, h: it.sort(reverse=k < 0),
    "clear": lambda it, k, h: it.clear(),
    "measure": lambda it, k, h: (len(it), bool(it)),
    "compare": lambda it, k, h: (it == NAMES[:k], NAMES[:k] != it, it < [h]),
    "join": lambda it, k, h: (it + NAMES[:k], NAMES[:k] + it, it * k, [*it], " ".join(it)),
    "convert": lambda it, k, h: (tuple(it), set(it), deque(it), sorted(it), repr(it), json.dumps(it)),
    "copy": lambda it, k, h: (it.copy(), copy.copy(it), copy.deepcopy(it), pickle.loads(pickle.dumps(it))),
}


def watched(watcher, entries=NAMES):
    return WatchedList(list(entries), watcher, APPLICANTS, "d1")


def attempt(operation, *arguments):
    try:
        return operation(*arguments)
    except (IndexError, ValueError) as error:
        return type(error)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.integers(0, 4),
    st.lists(st.tuples(st.sampled_from(list(OPERATIONS)), st.integers(-5, 5), st.sampled_from(NAMES))),
)
def test_it_behaves_as_a_list_does(length, steps):
    ours, plain = watched(Watcher(), NAMES[:length]), NAMES[:length]
    for name, k, h in steps:
        assert attempt(OPERATIONS[name], ours, k, h) == attempt(OPERATIONS[name], plain, k, h), name
    assert list(ours) == plain


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in OPERATIONS
        if name not in ("set", "set a slice", "delete a slice", "insert", "append", "extend", "reverse", "clear")
    ],
)
def test_whatever_learns_of_her_list_is_too_early(name):
    watcher = Watcher("d1")
    OPERATIONS[name](watched(watcher), 1, "h2")
    assert watcher.too_early.owner == "d1"


@pytest.mark.parametrize(
    ("reading", "in_order"),
    [
        (list, True),
        (copy.deepcopy, True),
        (lambda it: (it[0], it[0], it[1], it[1]), True),
        (lambda it: [it.pop(0) for _ in range(len(it))], True),
        (lambda it: (it.remove(it[0]), it[0]), True),
        (lambda it: (it[0], it[1:]), True),
        (lambda it: (it[0], it[1], it[0]), False),
        (lambda it: (list(it), list(it)), False),
        (lambda it: it[1], False),
        (lambda it: it[-1], False),
        (lambda it: it.pop(), False),
        (lambda it: (it.reverse(), it[0]), False),
        (lambda it: it.remove("h2"), False),
        (lambda it: "h1" in it, False),
        (lambda it: it.index("h1"), False),
        (lambda it: it.count("h1"), False),
    ],
)
def test_what_is_in_order(reading, in_order):
    watcher = Watcher()
    reading(watched(watcher))
    assert (watcher.out_of_order[APPLICANTS] is None) == in_order
