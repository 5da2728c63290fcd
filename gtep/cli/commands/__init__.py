"""What the commands of main.py do."""
