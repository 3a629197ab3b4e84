"""Wind and solar (M21 Appendix B)."""
