"""The proofs for every size. Read `processes`, `axioms` and `kernel`, then the proofs themselves."""
