"""Hash trees, checkpoints, and the checks of a stored log. docs/proof-formats.md gives the formats."""
