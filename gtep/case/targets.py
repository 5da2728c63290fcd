from gtep.components.targets.counted_assets import counts_toward, known_types, target_types  # noqa: F401  SHIM
