"""What may be billed: each charge by month of service, and the holds on it."""
