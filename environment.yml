# conda env create --file environment.yml
name: gtep
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14  # gtep runs on 3.14 too, but there one of its dependencies needs a C compiler.
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
