"""The stages that are more than one call, in modules apart so that a job imports only what it needs."""
