"""The case file: its sections as frozen models in SI, and the reader that checks them."""
