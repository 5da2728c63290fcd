"""Result tables, their audit and their files."""
