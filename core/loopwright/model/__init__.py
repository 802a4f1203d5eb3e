"""The design, as frozen data, and pure edits of it."""
