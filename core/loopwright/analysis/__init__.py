"""What a design does: margins, curves, metrics and verdicts."""
