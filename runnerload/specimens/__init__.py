"""Tables of fatigue tests: reading, fitting and comparing."""
