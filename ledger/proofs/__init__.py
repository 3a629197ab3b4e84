"""Hash trees, checkpoints, and the checks of a stored log. docs/proofs.md gives the formats."""
