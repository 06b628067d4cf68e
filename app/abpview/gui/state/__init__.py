"""Small observable objects that the widgets of the Review view share."""
