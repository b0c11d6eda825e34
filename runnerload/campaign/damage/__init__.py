"""A campaign's hot spots: their stresses in every run, and their damage, life and reliability."""
