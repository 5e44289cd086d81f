"""The one door through which users' arrays, lists and columns come in."""
