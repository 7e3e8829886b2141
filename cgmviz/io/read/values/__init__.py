"""What the numbers and words in a file mean."""
