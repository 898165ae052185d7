"""Graphs, runs and the queue that carries them out. The database row is the truth."""
