"""Signals on the air: the native burst, and other people's formats."""
