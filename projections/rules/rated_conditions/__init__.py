"""Rated conditions: site weather at the times of PJM's peaks (M21 1.2, 2.2, 2.3)."""
