"""Records from the open databases of PhysioNet. Nothing is sent but the names of the files wanted."""
