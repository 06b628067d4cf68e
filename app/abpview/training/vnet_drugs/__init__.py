"""Training the V-Net that is told of vasopressors."""
