"""The PDF report of a record."""
