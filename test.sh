#!/usr/bin/env bash
# Installs what is missing, builds every target, runs every test and counts the test cases.
#
#   ./test.sh
#   ./test.sh //tests/phy_procs/... --test_filter='Tbs*'   arguments go to `bazel test`
#   ./test.sh --python   then also tests/python/test_python.sh, which needs PyPI and Chromium
#
# Tests against reference data run if NRSCHED_SHARED_DIR names a folder with reference/ in it, and
# are listed as skipped otherwise. The exit status is 0 if all is well, 1 if a test or the build
# failed or no test ran, 2 for bad input and 3 if the set-up failed.
set -euo pipefail

if [[ -n ${NRSCHED_SHARED_DIR:-} ]]; then
  if [[ ! -d $NRSCHED_SHARED_DIR/reference ]]; then
    echo "test.sh: NRSCHED_SHARED_DIR is '$NRSCHED_SHARED_DIR', which has no reference folder." \
      "Correct it, or unset it to skip the tests that read reference data." >&2
    exit 2
  fi
  NRSCHED_SHARED_DIR=$(readlink -f "$NRSCHED_SHARED_DIR") # Tests run in another directory.
fi

cd "$(dirname "$(readlink -f "$0")")"
tools/setup/install.sh || exit 3

python=false
if [[ ${1:-} == --python ]]; then python=true && shift; fi

everything=(//...)
for argument; do
  if [[ $argument == //* || $argument != -* && -d ${argument%%[.:]*} ]]; then everything=(); fi
done

events=$(mktemp)
trap 'rm -f "$events" "$events.xml"' EXIT

# These downloads go on beside the build. If they fail, test_python.sh tries again and says why.
if $python; then
  (tools/setup/install.sh --browser && tools/python/environment.sh --types) &>/dev/null &
fi

status=0
bazel test --keep_going --test_summary=terse --show_result=0 --build_event_json_file="$events" \
  "${everything[@]}" "$@" </dev/null || status=$?
if ((status == 2)); then exit 2; fi # Bazel refused the arguments.
reports=()
if $python; then
  wait
  reports=("$events.xml")
  tests/python/test_python.sh --junitxml="$events.xml" >&2 </dev/null || status=1
fi
/usr/bin/python3 tools/build/count_tests.py "$events" "${reports[@]}" && ((status == 0))
