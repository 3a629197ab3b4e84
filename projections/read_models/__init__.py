"""The reports as SQL tables: their columns, their rows, and how long those hold."""
