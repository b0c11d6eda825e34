"""From stress histories to damage, the cost of starts and stops, and life."""

from runnerload.life.chain import yearly_force_cycles

__all__ = ["yearly_force_cycles"]
