"""The Flows page: who goes where, and by which way."""
