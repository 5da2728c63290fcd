"""One folder for each kind of asset and each policy. The stages find them through `registry`."""
