"""Small widgets that panels and plots are built from."""
