"""From a history to cycles, damage, the cost of starts and stops, and life."""
