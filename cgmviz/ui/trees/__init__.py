"""The Trees page: snapshots on some nodes of a tree, and estimates on the others."""
