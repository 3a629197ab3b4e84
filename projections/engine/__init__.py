"""What every rule stands on: a view of the facts, step functions, workings and registries."""
