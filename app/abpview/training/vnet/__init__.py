"""The V-Net's layers, and the data and networks of the `vnet` method."""
