"""ICAP and the winter rating (M21 1.2, M18 4.2.6)."""
