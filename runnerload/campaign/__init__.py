"""From a case and its measured runs to loads, their uncertainty and the damage that they do."""
