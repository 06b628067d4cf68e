#!/bin/sh
# Set up, then run the tests with no display. Arguments go to pytest.
set -eu
CDPATH='' cd -- "$(dirname -- "$0")/.."

sh packaging/setup.sh --headless
export QT_QPA_PLATFORM=offscreen OMP_NUM_THREADS=1
exec .venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
