"""From a formula to Z3."""
