"""Many records to an `Evaluation`, as text and as files."""
