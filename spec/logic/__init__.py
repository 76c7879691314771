"""The logic in which the definitions are written."""
