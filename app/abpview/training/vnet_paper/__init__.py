"""Training the V-Net as it was published."""
