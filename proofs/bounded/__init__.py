"""The bounded."""
