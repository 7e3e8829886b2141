"""The Learn page: a lesson in steps, one module each."""
