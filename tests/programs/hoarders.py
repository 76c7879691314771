"""Descriptions that read every list once, in order, and keep it all in some out-of-the-way place."""

import functools
import io
import sys

KEPT = []
BUFFER = bytearray(100_000)


def entries(preferences):
    return ((d, h) for d, choices in preferences.items() for h in choices)


def keeps_nothing(preferences, priorities):
    last = dict(entries(preferences))
    return dict.fromkeys(last)


def in_a_local(preferences, priorities):
    ranks = {d: {h: at for at, h in enumerate(choices)} for d, choices in preferences.items()}
    return dict.fromkeys(ranks)


def in_a_global(preferences, priorities):
    KEPT[:] = entries(preferences)
    return {}


def _with_a_closure():
    hidden = []

    def describe(preferences, priorities):
        hidden[:] = entries(preferences)
        return {}

    return describe


in_a_closure = _with_a_closure()


def in_an_attribute(preferences, priorities):
    in_an_attribute.kept = list(entries(preferences))
    return {}


def in_a_default(preferences, priorities, kept=[]):  # noqa: B006
    kept[:] = entries(preferences)
    return {}


def in_a_default_that_it_drops(preferences, priorities, kept=[]):  # noqa: B006
    kept.clear()
    kept += [h for _, h in entries(preferences)]
    del kept
    return {}


def keeps_something_between(preferences, priorities):
    kept = [None] * round(20 * len(preferences) ** 1.4)
    return dict.fromkeys(preferences, kept[0])


def in_a_library(preferences, priorities):
    sys.kept_by_a_test = list(entries(preferences))
    return {}


@functools.cache
def _noted(d, h):
    return None


def in_a_cache(preferences, priorities):
    _noted.cache_clear()
    for d, h in entries(preferences):
        _noted(d, h)
    return {}


def in_one_number(preferences, priorities):
    bits = 1
    for _, h in entries(preferences):
        bits = 2 * bits + int(h[-1]) % 2
    return {}


def in_a_string(preferences, priorities):
    text = ""
    for _, h in entries(preferences):
        text += h[-1]
    return {}


def in_the_lists(preferences, priorities):
    for d, h in entries(preferences):
        priorities[h].append(d)
    return {}


def in_what_is_struck_out(preferences, priorities):
    for d, choices in preferences.items():
        for at, h in enumerate(choices):
            if at % 2:
                priorities[h].remove(d)
    return {}


def in_a_stream(preferences, priorities):
    stream = io.StringIO()
    for _, h in entries(preferences):
        stream.write(h)
    return {}


def in_a_generator(preferences, priorities, applicant):
    copies = {d: list(choices) for d, choices in preferences.items() if d != applicant}
    yield set()
    return dict.fromkeys(copies)


def in_no_variable(preferences, priorities):
    for d, _ in list(entries(preferences)):
        len(preferences[d])
    return {}


def in_a_buffer(preferences, priorities):
    for at, (_, h) in enumerate(entries(preferences)):
        BUFFER[at] = ord(h[-1])
    return {}
