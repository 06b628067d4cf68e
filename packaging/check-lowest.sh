#!/bin/sh
# Install the wheel with the lowest version of each dependency that pyproject.toml allows, use it as a new
# user would, and run the tests there. Needs uv (pip install uv) and Python 3.11. Arguments go to pytest.
#   packaging/check-lowest.sh [--with-training] [TESTS...]
set -eu
CDPATH='' cd -- "$(dirname -- "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

extras="--extra test --extra cluster"
if [ "${1:-}" = --with-training ]; then
    extras="$extras --extra train" trains=--trains
    shift
fi
python=$scratch/env/bin/python
uv venv --quiet --python 3.11 "$scratch/env"
# shellcheck disable=SC2086
uv pip install --python "$python" --resolution lowest-direct --only-binary :all: -r pyproject.toml $extras
uv pip install --quiet --python "$python" --no-deps .

export QT_QPA_PLATFORM=offscreen OMP_NUM_THREADS=1
"$python" packaging/check_install.py "$scratch/env/bin/abpview" ${trains:+"$trains"}
# Old libraries warn about one another, which is no fault of ours.
"$python" -m pytest -W ignore "$@"
