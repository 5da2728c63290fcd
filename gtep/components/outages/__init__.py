"""Forced outages, for sampling: the units that a row stands for, their repair times and hourly rates."""
