"""Is there any mechanism with these properties? The method is that of Endriss (AAAI 2020)."""
