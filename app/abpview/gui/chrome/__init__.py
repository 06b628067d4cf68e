"""What surrounds the views: the header, the notices and the status bar."""
