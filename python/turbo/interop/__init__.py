"""Other tools' conventions and files."""
