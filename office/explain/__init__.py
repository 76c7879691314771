"""The explain."""
