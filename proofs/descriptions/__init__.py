"""Claims about descriptions: how they read, what they remember, and what none can do."""
