"""The tabs of the sidebar: records, events, notes and derived measures."""
