site_name: lindley-pm
theme:
  name: mkdocs
  highlightjs: false
nav:
  - Getting started: index.md
  - Fitting:
      - Predictions and forecasts: predictions.md
      - Covariates and fixed parameters: covariates.md
      - Choosing a family and a method: choosing.md
      - Statuses: statuses.md
      - Intervals and tests: uncertainty.md
      - Data and files: data.md
      - Figures and reports: figures.md
      - The command line: command-line.md
  - Further use:
      - Inside PyMC: pymc.md
      - Studies and clusters: studies.md
      - Adding a family: adding-a-family.md
  - Reference:
      - Families: families.md
      - API: api.md
      - The papers: papers.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options:
              warn_missing_types: false
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            show_root_heading: true
            show_root_full_path: false
            show_source: false
