"""Copies of a whole log: backups and exports, and the ledgers that are made from them."""
