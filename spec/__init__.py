"""What is true: markets, and the definitions as formulas. No algorithm and no solver."""
