"""Where samples come from and go to: recordings, pipes and devices."""
