"""The Review view: traces, numbers, overview and agreement."""
