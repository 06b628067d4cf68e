"""What a clinician takes away: episodes, notes, the report and exports."""
