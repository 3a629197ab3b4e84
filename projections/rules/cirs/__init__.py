"""Capacity Interconnection Rights (M21 1.1, 1.3.5)."""
