"""Lessons, icons, themes and code templates."""
