"""Weakest-link assessment of an FE result: from the file to the probability of failure."""
