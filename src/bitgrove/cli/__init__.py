"""`python -m bitgrove`: a tour of the library, or the same questions asked of a file."""
