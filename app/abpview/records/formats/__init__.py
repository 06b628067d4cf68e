"""One reader per file format. Each returns a `Recording`: channels, without roles."""
