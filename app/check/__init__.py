"""`check`: targets, specs, and what makes a failure teach."""
