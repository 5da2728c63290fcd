"""The compiled simulation of one year. A change to any file here compiles all of them again."""
