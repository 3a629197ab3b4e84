"""Billed lines: reading those recorded, and drafting those that a close would add."""
