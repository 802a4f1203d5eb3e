"""A second opinion on `to_dict()` that shares no code and no method with the engine."""
