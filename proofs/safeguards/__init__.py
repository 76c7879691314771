"""The safeguards."""
