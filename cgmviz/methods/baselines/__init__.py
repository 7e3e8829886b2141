"""Methods that treat each cell on its own."""
