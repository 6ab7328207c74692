# Set-up, the self-test and the engine's tests on the systems that planners have. `.ci/run` covers Linux and QGIS.
name: systems
on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
permissions:
  contents: read
jobs:
  engine:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      CLEARWAY_HOME: ${{ github.workspace }}/../clearway-home
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: Set up as a planner does, with the pinned Python and the self-test
        run: |
          python scripts/set_up_engine.py --overpass-url http://127.0.0.1:9/api
          cat "$CLEARWAY_HOME/clearway-diagnostic.txt"
          test "$(grep -c ': passed' "$CLEARWAY_HOME/clearway-diagnostic.txt")" = 4
          test -d "$CLEARWAY_HOME"/engine-*/python
      - name: The engine's tests, on the locked libraries
        if: ${{ !cancelled() }}
        run: |
          python -m pip install --require-hashes --no-deps --only-binary=:all: -r plugin/installer/libraries.lock
          python -m pip install -r scripts/requirements-dev.txt
          python -m pytest -q -ra -n auto tests/engine tests/packaging/test_lock.py
