"""Methods that propose a controller."""
