"""Is this code right? `verify` and `check`."""
