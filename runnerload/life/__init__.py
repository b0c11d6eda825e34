"""From stress histories to damage, the cost of starts and stops, and life."""
