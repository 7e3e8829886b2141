"""Downloads and code for the view on the Explore page."""
