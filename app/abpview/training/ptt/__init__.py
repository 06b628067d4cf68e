"""Training the methods that use pulse transit time alone."""
