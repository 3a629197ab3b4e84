"""Tables whose rows are facts, one a row, under whatever headers the analyst gave them."""
