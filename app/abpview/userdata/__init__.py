"""What the user has made or chosen: one SQLite file and one settings file."""
