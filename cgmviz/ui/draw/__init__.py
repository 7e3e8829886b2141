"""The Draw page: paint two crowds and their ground, and watch three methods join them."""
