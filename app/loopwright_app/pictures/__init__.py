"""Plots on their way out: as pictures, as data and in the report."""
