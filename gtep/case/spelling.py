from gtep.case.vocabulary.spelling import (  # noqa: F401  SHIM
    header_key,
    nearest,
    respell,
    suggestion,
    tidy,
)
