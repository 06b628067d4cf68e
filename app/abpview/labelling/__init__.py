"""Quality labels: their store, the queues that raters work through, import and export."""
