"""The Cohort view: agreement with the arterial line over a folder of records."""
