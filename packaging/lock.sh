#!/bin/sh
# Write requirements.lock again from pyproject.toml, for every platform. Needs uv (pip install uv).
# Versions already locked stay as they are, unless --upgrade is given.
set -eu
CDPATH='' cd -- "$(dirname -- "$0")/.."

uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --quiet \
    --no-annotate --custom-compile-command packaging/lock.sh --output-file packaging/requirements.lock "$@"
