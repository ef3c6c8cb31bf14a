"""Finds bursts in a stream, and follows their time and frequency."""
