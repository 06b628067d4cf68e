#!/bin/sh
# Build the wheel, install it without the train extra in a clean environment outside the checkout,
# and use it there. RECORD defaults to the simulated patient.
#   packaging/check-wheel.sh [RECORD]
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

sh "$root/packaging/setup.sh" --headless
(cd "$root" && .venv/bin/python -m hatchling build --target wheel --directory "$scratch")
"$root/.venv/bin/python" -m venv "$scratch/env"
"$scratch/env/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
    --constraint "$root/packaging/requirements.lock" "$scratch"/abpview-*.whl
"$root/.venv/bin/python" "$root/packaging/check_install.py" "$scratch/env/bin/abpview" "$@"
