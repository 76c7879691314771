"""`matchproof verify`: checks matchproof's own implementations, where `check` checks a user's.

implementations.py searches many small markets, against the oracles. one_market.py is `verify MARKET`, which checks the
implementations on one market that the user gives, however large it is.
"""
