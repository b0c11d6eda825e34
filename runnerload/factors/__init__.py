"""From the uncertainty of a load to damage ratios, safety factors and reliability."""
