"""Side panels and tables."""
