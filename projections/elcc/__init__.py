"""The effective load carrying capability analysis of RAA Schedule 9.1, as pure NumPy functions."""
