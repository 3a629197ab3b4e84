"""Law as dated, cited data: clauses, parameters, revisions and the calendar."""
