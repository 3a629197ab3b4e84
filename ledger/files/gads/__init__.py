"""NERC's GADS reports, as tables under NERC's field names."""
