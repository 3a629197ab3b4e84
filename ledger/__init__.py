"""What happened: facts, the per-unit aggregate, the event store, proofs and file readers."""
