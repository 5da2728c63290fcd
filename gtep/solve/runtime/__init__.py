"""The time, memory, threads and checkpoints of a running solve."""
