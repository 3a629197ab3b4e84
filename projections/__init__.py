"""What follows from the facts: the dated rulebook, the rules, reports and read models."""
