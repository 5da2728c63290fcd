"""One module for each rule. A stage is rerun when its module, or any that it imports, changes."""
