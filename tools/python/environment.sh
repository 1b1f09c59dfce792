#!/usr/bin/env bash
# Makes .venv-lab, a virtual environment that has the checkout's Python package, or brings it up to
# date. Silent when there is nothing to do; all messages go to standard error.
#
#   environment.sh           what the package needs, and its extension module
#   environment.sh --dev     also what its tests and its wheel need
#   environment.sh --types   the same packages, without building the module
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
exec >&2 </dev/null

readonly VENV=.venv-lab
lists=(requirements.txt)
case "$*" in
  "") ;;
  --dev | --types) lists+=(requirements-dev.txt) ;;
  *) echo "environment.sh: unknown argument '$*'; allowed: --dev, --types" && exit 2 ;;
esac
tools/setup/install.sh --python

# One at a time. Bazel's server must not inherit the lock.
exec 9<"$PWD/tools/python/environment.sh"
flock 9
# Scripts in an environment name its path, so one that has been moved is made anew.
if [[ $(cat $VENV/checkout 2>/dev/null) != "$PWD" ]] || ! $VENV/bin/python -c '' 2>/dev/null; then
  /usr/bin/python3 -m venv --clear $VENV
  echo "$PWD" >$VENV/checkout
fi
for list in "${lists[@]}"; do
  # The copy is written last, so an interrupted installation is done again.
  if cmp -s "tools/python/$list" "$VENV/$list"; then continue; fi
  echo "Installing tools/python/$list into $VENV"
  $VENV/bin/pip install --quiet --disable-pip-version-check --no-compile \
    --constraint tools/python/requirements.txt --requirement "tools/python/$list"
  cp "tools/python/$list" "$VENV/$list"
done
exec 9<&-
[[ $* != --types ]] || exit 0

# The source stays where it is, and finds the module through its package path.
site=$($VENV/bin/python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
if [[ ! -s $site/nrsched.pth ]]; then echo "$PWD/tools/python/src" >"$site/nrsched.pth"; fi
$VENV/bin/python tools/python/build_native.py "$site/nrsched/_native.so"
