from gtep.pipeline.jobs.graph import JobGraph as Plan  # noqa: F401  SHIM
