"""State-space models, their structure, state feedback and LQR."""
