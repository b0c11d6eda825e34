"""Campaigns with known loads: the runs' scripts, their recordings, and the unit as built."""
