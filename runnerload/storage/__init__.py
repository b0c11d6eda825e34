"""Writes and reads stored files.

Any module may import `atomic_files`, `folder_names` and `format_version`. The others take finished
results and their reports, and so lie above both the logic and `report`.
"""
