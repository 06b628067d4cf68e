"""Text to cells: encodings, separators, headings, numbers and times."""
