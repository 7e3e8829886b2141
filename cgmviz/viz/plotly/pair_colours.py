"""The colours of a pair's two snapshots, which differ from every method's."""

START = "#8e6bd1"
END = "#e85a5f"
