"""The Learn page: a lesson in seven steps, one module each."""
