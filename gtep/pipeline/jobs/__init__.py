"""From scenarios to jobs, and running one."""
