"""Reading hourly series, and lining them up with the hours of the load."""
