"""Transmission lines, with their losses and DC power flow."""
