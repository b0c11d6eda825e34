"""How the time in a file becomes seconds."""
