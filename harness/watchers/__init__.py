"""Observes what a description reads and remembers. The same watchers serve built-in algorithms and users' functions.

Nothing here judges: `harness/specs/descriptions.py` and `harness/specs/linear_memory.py` do. Read the files in this
order:

- reads.py: the `Watcher`, which is told of each access to a list, and the lists that a built-in algorithm gets.
- python_lists.py: the lists that a user's function gets. They look ordinary, and tell the same `Watcher`.
- memory.py: counts what an algorithm keeps while it runs, variable by variable.
- observation.py: one watched run of a built-in algorithm, and the record of any watched run.
"""
