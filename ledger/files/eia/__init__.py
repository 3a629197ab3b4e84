"""EIA's inventories of generators: Form 860M and the annual Form 860."""
