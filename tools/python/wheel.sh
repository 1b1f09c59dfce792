#!/usr/bin/env bash
# Builds a wheel of the Python package that has the C++ libraries in it, and prints its path.
#
#   tools/python/wheel.sh [FOLDER]   where it goes; dist/ in the checkout by default
set -euo pipefail
root=$(readlink -f "$(dirname "$(readlink -f "$0")")/../..")
if (($# > 1)) || [[ ${1:-} == -* ]]; then
  echo "Usage: wheel.sh [FOLDER]" >&2
  exit 2
fi
mkdir -p "${1:-$root/dist}"
out=$(readlink -f "${1:-$root/dist}")
cd "$root"
tools/python/environment.sh --dev
PATH=$root/.venv-lab/bin:$PATH

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
if ! {
  hatchling build --target wheel --directory "$stage/plain" &&
    auditwheel repair --wheel-dir "$stage/whole" "$stage"/plain/*.whl
} &>"$stage/log" </dev/null; then
  cat "$stage/log" >&2
  exit 3
fi
wheel=$(basename "$stage"/whole/*.whl)
mv "$stage/whole/$wheel" "$out"
echo "$out/$wheel"
