"""The Explore page: linked, animated maps of several methods."""
