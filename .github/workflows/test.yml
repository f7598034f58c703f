name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # As root on Debian, `make test` installs Chromium, Redis, nginx and ngspice itself.
    container:
      image: python:3.11-bookworm
      options: --init
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: make test
