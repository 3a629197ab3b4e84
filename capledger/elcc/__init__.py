"""What goes into an ELCC study and what comes out of it. The analysis itself is `projections.elcc`."""
