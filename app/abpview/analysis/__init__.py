"""The pipeline over one record, shared by the window, the command line and the API."""
