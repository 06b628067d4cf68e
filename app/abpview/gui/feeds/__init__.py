"""What fills the shared state from worker threads: samples, analysis results and paired beats."""
