"""One record: the pipeline, its blocks and its cache."""
