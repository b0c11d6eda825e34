"""All that a person sees, with a module for each command's content."""
