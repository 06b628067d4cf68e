#!/bin/sh
# Find a Python that the locked packages support, and make .venv with it. PYTHON names another one.
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)

for python in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
    if "$python" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null; then
        exec "$python" "$here/environment.py" "$@"
    fi
done
echo "abpview: Python 3.11, 3.12 or 3.13 is needed. Install one, or name it: PYTHON=/path/to/python $0" >&2
exit 1
