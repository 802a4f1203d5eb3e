"""From s to z: controller methods, hold equivalents and the w-plane."""
