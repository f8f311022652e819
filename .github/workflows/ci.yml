name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      # The other targets need Debian 12. Expected compiler errors and the micro-kernels' allowances
      # depend on the compiler's version.
      image: rust:1.95-bookworm
      # It reaps the processes that tests fork.
      options: --init
    steps:
      - uses: actions/checkout@v4
        with:
          # The install test clones this checkout, which cargo cannot do if it is shallow.
          fetch-depth: 0
          persist-credentials: false
      - name: Let git read a checkout that another user owns
        run: git config --global --add safe.directory '*'
      - run: .ci/run
