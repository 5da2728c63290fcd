"""Solve a program whose dispatch is detached, with each part in the hands of one owner."""
