"""Design and analyze a feedback loop."""
