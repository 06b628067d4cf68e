"""Taking things out of the window: the report, tables, stretches of signal and pictures of plots."""
