"""One module for each way of imputing pressure."""
