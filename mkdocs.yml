# The manual as a site, built by Zensical: make docs
site_name: gtep
site_description: Generation, transmission and storage expansion planning on an open solver
use_directory_urls: false  # So that site/index.html can be read without a server.
exclude_docs: |
  *.py
  __pycache__/

theme:
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - from-hope.md
      - resource-plan.md
      - pypsa.md
      - glossary.md
  - Guides:
      - representative-days.md
      - full-year.md
      - costs.md
      - markets.md
      - policies.md
      - pathways.md
      - futures.md
      - reliability.md
      - operation.md
      - studies.md
      - alternatives.md
      - filing.md
      - snakemake.md
      - python.md
      - constraints.md
  - Reference:
      - commands.md
      - machines.md
      - inputs.md
      - settings.md
      - outputs.md
      - report.md
      - formulation.md
  - Inside gtep:
      - solver.md
      - performance.md
      - architecture.md
