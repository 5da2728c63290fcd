"""From raw tables to those of a Case, and to Settings."""
