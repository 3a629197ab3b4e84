"""Turns drafts into entries: all of them or none, whatever their order."""
