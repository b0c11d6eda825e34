"""Tables of fatigue tests and of S-N points: reading, fitting, comparing and presenting."""
