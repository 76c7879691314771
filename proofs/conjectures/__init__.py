"""Checks a user's own claims, for `matchproof prove claims.py`.

`loading.py` finds the claims in the file. One that returns a formula or a proof goes to `in_logic.py`, and can be
proved for every size. One that takes a market goes to `in_python.py`, and can only be tried on markets.
`examples/conjectures.py` has both kinds.
"""
