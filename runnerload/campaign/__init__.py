"""From measured runs to loads, equivalent loads and their uncertainty."""
