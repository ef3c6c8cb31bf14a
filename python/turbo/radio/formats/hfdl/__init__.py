"""HFDL, the data link between airliners and ground stations on short wave."""
