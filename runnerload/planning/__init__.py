"""Says before a campaign which sensor or measurement would lower the uncertainty most."""
