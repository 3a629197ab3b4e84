"""The HTTP API. Its routes and schemas are made from the declarations of reports and facts."""
