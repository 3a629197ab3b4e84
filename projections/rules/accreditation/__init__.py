"""From ICAP to UCAP: EFORd, and accreditation before ELCC and under it."""
