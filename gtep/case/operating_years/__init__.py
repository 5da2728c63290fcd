"""From a case with years and futures to a plain one-year case for each of them."""
