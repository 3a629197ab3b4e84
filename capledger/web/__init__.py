"""The server: pages for people, and an HTTP API for other systems."""
