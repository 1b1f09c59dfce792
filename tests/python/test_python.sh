#!/usr/bin/env bash
# Installs what the Python package and its tests need, builds it, and runs them.
#
#   tests/python/test_python.sh [-k PATTERN ...]   arguments go to pytest
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."

tools/setup/install.sh --browser
tools/python/environment.sh --dev
read -ra flags <<<"${NRSCHED_BAZEL_FLAGS:-}"
bazel build --show_result=0 "${flags[@]}" //tools:nrsched //examples/custom_policy:deadline_aware </dev/null
# The tests start Python dozens of times, and each start would compile pandas again.
unset PYTHONDONTWRITEBYTECODE
exec .venv-lab/bin/python -m pytest --config-file=tests/python/pytest.ini --rootdir=tests/python \
  tests/python "$@"
