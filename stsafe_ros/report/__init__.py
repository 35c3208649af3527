"""The results of a run: its figures, its trace and its page."""
