"""The stages that are more than one call. Each has a module, as the cache keys it by what that imports."""
