"""Starting and ending the processes in which jobs run, and fitting them to the machine."""
