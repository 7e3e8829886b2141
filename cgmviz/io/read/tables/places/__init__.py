"""The ways in which a table can place its rows, and the cells that each gives."""
