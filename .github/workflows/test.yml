name: test

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-latest
    # As root on Debian, `make test` installs Chromium, Redis, nginx and ngspice itself.
    container:
      image: python:3.15
      options: --init
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: make test-data
      - run: make test
        if: ${{ !cancelled() }}  # a source that is away should not hide the other tests' results

  image:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version
      - run: python -m pip install psutil -c requirements/run.txt
      - name: Build the image and start it
        run: docker compose up --build --wait --wait-timeout 180
      - run: python -m tests.run_a_job http://127.0.0.1:8050/
      - name: Start it with a password file, as the manual does
        env:
          PASSWORD: $ecret 'pa$word' "#Ω"
        run: |
          mkdir -m 700 secrets
          printf '%s\n' "$PASSWORD" > secrets/password
          chmod 644 secrets/password
          echo 'SLITPORE_PASSWORD_FILE=./secrets/password' > .env
          docker compose up --wait --wait-timeout 180
          status() { curl --silent --output /dev/null --write-out '%{http_code}' "$@" http://127.0.0.1:8050/; }
          test "$(status)" = 401
          test "$(status --user "anyone:$PASSWORD")" = 200
      - run: docker compose logs
        if: ${{ !cancelled() }}

  laptop:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version
      - name: Make a virtual environment
        shell: python
        run: |
          import os, venv
          venv.create(".venv", with_pip=True, symlinks=os.name != "nt")
          with open(os.environ["GITHUB_PATH"], "a") as paths:
              print(os.path.abspath(".venv/Scripts" if os.name == "nt" else ".venv/bin"), file=paths)
      - run: python -m pip install --no-deps -r requirements/run.txt -r requirements/dev.txt
      - run: python -m pip install --no-deps --no-build-isolation .
      - run: python -m pytest -n 2 @tests/quick.txt
      - run: python -m tests.run_a_job
        if: ${{ !cancelled() }}
