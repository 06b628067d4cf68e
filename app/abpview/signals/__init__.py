"""Arrays to arrays: resampling, filters, beats, and delays between channels."""
