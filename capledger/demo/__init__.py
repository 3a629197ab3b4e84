"""A fictional fleet, and a tour of what the ledger does with it."""
