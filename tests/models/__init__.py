"""Brute-force definitions of the queries, and inputs of awkward shapes."""
