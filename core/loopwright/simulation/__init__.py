"""The loop in time, analog and sampled."""
