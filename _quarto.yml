project:
  type: website
  output-dir: _site
  render:
    - index.md
    - README.md
    - docs/*.md
    - nbs/*.ipynb
    - nbs/*/*.ipynb
    - "!nbs/forwarding/*.ipynb"

website:
  title: seqalign-nb
  search: true
  sidebar:
    style: floating
    contents:
      - index.md
      - nbs/index.ipynb
      - section: Tutorials
        contents: nbs/tutorials/*.ipynb
      - section: Manual
        contents: docs/*.md
      - section: Pairwise alignment
        contents: nbs/pairwise/*.ipynb
      - section: Scoring
        contents: nbs/scoring/*.ipynb
      - section: Statistics
        contents: nbs/stats/*.ipynb
      - section: Seeds
        contents: nbs/seeding/*.ipynb
      - section: Database search
        contents: nbs/homology/*.ipynb
      - section: Genome comparison
        contents: nbs/genomes/*.ipynb
      - section: Multiple alignment
        contents: nbs/multiple/*.ipynb
      - section: Motifs
        contents: nbs/motifs/*.ipynb
      - section: Profile HMMs
        contents: nbs/hmms/*.ipynb
      - section: Genes
        contents: nbs/genes/*.ipynb
      - section: Plots
        contents: nbs/plot/*.ipynb
      - section: Widgets
        contents: nbs/widgets/*.ipynb
      - nbs/app.ipynb
      - nbs/testing.ipynb
      - nbs/00_top_level.ipynb
      - section: Core types
        contents: nbs/core/*.ipynb
      - section: Files
        contents: nbs/formats/*.ipynb
      - section: Runtime
        contents: nbs/runtime/*.ipynb
      - section: The command
        contents: nbs/cli/*.ipynb

format:
  html:
    toc: true
    css: docs/site.css
