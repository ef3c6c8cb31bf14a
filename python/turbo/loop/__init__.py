"""The iterative receiver: its passes, and when they end."""
