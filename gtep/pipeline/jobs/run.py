from gtep.pipeline.jobs.run_job import Job  # noqa: F401  SHIM
