"""The chapters of which the reports of `analyze` and `damage` are made."""
