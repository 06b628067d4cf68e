#!/bin/sh
# Set up, then open a record, or the demo when none is named. Any abpview command works too.
#   packaging/run.sh [PATH]
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)

sh "$root/packaging/setup.sh"
[ $# -gt 0 ] || set -- demo
exec "$root/.venv/bin/abpview" "$@"
