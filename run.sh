#!/usr/bin/env bash
# Runs the nrsched program, after installing and building whatever is missing.
#
#   ./run.sh simulate examples/n78_100mhz.txtpb
#
# Set-up and build messages go to standard error, and relative paths are the caller's. The exit
# status is the program's, or 3 if it could not be built.
set -euo pipefail
root=$(dirname "$(readlink -f "$0")")

# These two are the Python package's, and run in its own virtual environment.
if [[ ${1:-} =~ ^(help|--help|-h)$ && ${2:-} =~ ^(report|sweep)$ ]]; then set -- "$2" --help; fi
if [[ ${1:-} =~ ^(report|sweep)$ ]]; then
  if ! "$root/tools/python/environment.sh"; then
    echo "run.sh: the Python package could not be set up; the reason is above." >&2
    exit 3
  fi
  exec "$root/.venv-lab/bin/python" -P -m nrsched "$@"
fi

build() (
  cd "$root" && tools/setup/install.sh || exit
  # Asking first keeps a run silent when there is nothing to build, and a real build shows progress.
  bazel build --check_up_to_date //tools:nrsched &>/dev/null ||
    bazel build --show_result=0 //tools:nrsched
)

if ! build >&2 </dev/null; then
  echo "run.sh: nrsched could not be built; the reason is above." >&2
  exit 3
fi
exec "$root/bazel-bin/tools/nrsched" "$@"
