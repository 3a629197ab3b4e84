"""Units that test together (M21 1.3.5, 1.3.6 item 5, 1.4)."""
