"""The planning reserve margin."""
