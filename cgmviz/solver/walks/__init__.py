"""What one person does under a solved model: transition probabilities, and exact samples."""
