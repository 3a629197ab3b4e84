"""Capability tests, and what follows from them (M21 1.3, Appendix A)."""
