"""The proofs for markets of every size. The kernel checks them, so nothing here is trusted.

Each file opens with the idea of its proof. A step gives its name, a sentence, its goal, and the facts that imply the
goal. `matchproof prove NAME --steps` prints a proof with its formulas, which is the easiest way to read one. Steps are
small, and hide the definitions that they do not need, so that each is easy for the solver. Read in this order:

1. `finite.py`: lemmas about finite lists and counting.
2. `choice_functions.py`: what follows from substitutability and the law of aggregate demand. It also has the ways to
   make a step that the other files share.
3. `rules.py`: a priority list with seats meets those two conditions.
4. `da_optimal.py`, then `rural_hospitals.py`: the classical theory of deferred acceptance.
5. `menus.py`, then `da_menu.py`: the paper's menu theorem for DA, and strategyproofness.
6. `ttc_menu.py`, then `ttc_efficient.py`: top trading cycles.
7. `rotations.py`, then `optimal_no_rotation.py`: the certificate of optimality that bounded checks use.
8. `sd_menu.py`: serial dictatorship.
9. `appendices/`: AKL, the augmented market, the lower bound's family and the unroll DAG.
"""
