"""Checks a user's own claims, for `matchproof prove claims.py`.

`loading.py` finds the claims in the file. `misreadings.py` looks for words that would not mean what they seem to, and
`advice.py` says what to write in place of a line that raised an error.

A claim that returns a formula or a proof goes to `in_logic.py`, and can be proved for every size. `proof_search.py`
looks for a proof if it has none, and `failed_steps.py` says what is wrong with a proof that fails. A claim that takes a
market goes to `in_python.py`, and can only be tried on markets. `examples/conjectures.py` has both kinds.
"""
