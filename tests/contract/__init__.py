"""The rules that hold everywhere, tried on every public structure and query."""
