"""Plumbing that knows nothing of receivers."""
