from gtep.solve.runtime.checkpoint import Checkpoint  # noqa: F401  SHIM
