"""Plots of cycles, damage and S-N tests, for the reports and chapters."""
