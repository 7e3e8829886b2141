"""Turns people's files into snapshots.

`sources` gathers files, `formats` opens each as tables or rasters, and `selection` picks those
that hold the counts. `tables` and `rasters` then find the places, times and counts, with the help
of `values` and `times`. `reader` runs these steps.
"""
