"""Positions, and the deficiency, rating test failure and non-performance charges."""
