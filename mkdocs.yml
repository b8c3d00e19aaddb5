site_name: omrat-framework
theme: readthedocs
use_directory_urls: false

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

hooks:
  - scripts/site_hook.py

markdown_extensions:
  - pymdownx.superfences  # for code blocks in lists

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            inherited_members: true
            members_order: alphabetical
            filters: ["!^_"]
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            show_signature_annotations: true

nav:
  - index.md
  - Tutorials:
      - tutorials/wind-farm.md
      - tutorials/ais.md
      - qgis.md
  - Studies:
      - study.md
      - methods.md
      - guides/steps.md
      - guides/pipelines.md
      - guides/causation.md
      - assessment.md
      - analyses.md
  - Your data:
      - formats/layers.md
      - formats/geopackage.md
      - formats/charts.md
      - formats/omrat.md
      - formats/iwrap.md
      - ais.md
  - The output:
      - results.md
      - report.md
  - The method:
      - models.md
      - models/collisions.md
      - models/powered.md
      - models/drifting.md
      - models/area.md
      - models/routes.md
      - models/integrals.md
      - omrat-differences.md
  - Extending:
      - guides/own-model.md
      - guides/extending.md
      - hooks.md
      - api.md
  - reference.md
  - performance.md
  - development.md
