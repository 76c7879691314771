"""The proofs of the four theorems about the paper's appendices. `proofs/appendix/` has the words that they are about.

Read in this order:

1. `one_seat.py`: the classical theorems, in the form that the rest need.
2. `augmented_menu.py` and `lower_bound.py`: the two constructions.
3. `rule_by_rule.py`: ways to argue about a program.
4. `akl_invariant.py`, then `akl_correct.py`.
5. `unroll_chains.py`, `unroll_invariant.py`, and last `unroll_correct.py`.
"""
