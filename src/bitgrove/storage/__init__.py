"""`Structure`, and how one is measured, saved, loaded and pickled."""
