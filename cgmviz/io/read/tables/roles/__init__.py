"""Which columns are the place, the time and the count: candidates, evidence and the choice."""
