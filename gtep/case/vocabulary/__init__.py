"""What the words in a case mean: spellings, units, headers, tags and Types."""
