"""One module a rule. Each is a pure function of a view: no I/O, and no wall clock."""
