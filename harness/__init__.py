"""Tests matching code by running it on many markets. This is what `check` and `verify` are made of.

Read it in this order:

- `result.py`: what a check gives back. Every other folder uses these records.
- `markets/`: which markets may be tried, and ways to make them.
- `search/`: tries markets until one fails, and shrinks that one. It works with any test of a market.
- `specs/`: the tests, which say what is wrong with a target's answers on one market.
- `targets/`: runs other people's code, in its own process and under time limits.
- `watchers/`: observes what a description reads and remembers.
- `check/` and `verify/`: the two commands, for a user's code and for the built-in implementations.
"""
