"""The search/engines."""
