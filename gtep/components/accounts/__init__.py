"""Each asset's revenues, costs and margin."""
