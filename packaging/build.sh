#!/bin/sh
# Set up, then build the standalone app in dist/.
#   packaging/build.sh [--without-training]
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)

sh "$root/packaging/setup.sh"
exec "$root/.venv/bin/python" "$root/packaging/standalone/build.py" "$@"
