name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  benchmarks:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make venv
      - name: Compare with main
        # Shared runners are noisy, hence the wide factor. An error that moves within the tolerance is no regression,
        # so track_error is left out and track_error_over_tolerance decides.
        run: |
          git branch --force main origin/main
          .venv/bin/asv machine --yes
          .venv/bin/asv continuous --factor 1.5 --split --show-stderr --bench '^(?!.*track_error\b)' main HEAD
