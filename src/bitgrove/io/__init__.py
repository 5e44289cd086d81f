"""Readers for the files that users bring: Newick and NEXUS, BED, taxonomy dumps and rasters."""
