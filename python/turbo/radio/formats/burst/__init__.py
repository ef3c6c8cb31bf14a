"""The format of our own bursts."""
