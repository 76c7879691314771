"""The conjectures."""
