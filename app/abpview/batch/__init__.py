"""Many records to files: jobs, processes, Dask and what each command writes."""
