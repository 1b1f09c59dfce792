#!/usr/bin/env bash
# Installs what the project needs and the machine lacks, from Debian 12's packages. Silent when
# nothing is missing; all messages go to standard error.
#
#   install.sh          the compiler, Bazel and the libraries
#   install.sh --python also what the Python package is built with; --browser, and tested in
#   install.sh --lint   the linters too; those from PyPI go into .venv
#   install.sh --ci     also what the tests of the package need
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
exec >&2 </dev/null # The caller's input and output belong to the program that it runs next.

readonly BUILD_PACKAGES=(
  g++ pkg-config bazel-bootstrap bazel-rules-java libhwy-dev libabsl-dev libprotobuf-dev
  protobuf-compiler libgtest-dev libgmock-dev libbenchmark-dev
)
readonly LINT_PACKAGES=(git clang-format-19 clang-tidy-19 shellcheck python3-venv)
readonly PYTHON_PACKAGES=(python3-venv python3-dev)
readonly BROWSER_PACKAGES=(chromium fonts-dejavu-core git)
readonly CI_PACKAGES=(cmake make python3-protobuf clang-19 libclang-rt-19-dev)
readonly LINT_REQUIREMENTS=tools/lint/requirements.txt

fail() {
  echo "install.sh: $*"
  exit 2
}

install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    fail "this needs Debian 12's apt-get. Elsewhere, install the equivalents of these packages" \
      "and call bazel directly: $*"
  fi

  # dpkg-query fails on a package that it has never seen, and still lists the others.
  local states package missing=()
  states=$(dpkg-query --show --showformat='${Package} ${db:Status-Status}\n' "$@" 2>/dev/null) || true
  for package; do
    [[ $'\n'$states$'\n' == *$'\n'"$package installed"$'\n'* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing ${missing[*]}"
  local remedy="As root, run: apt-get update && apt-get install ${missing[*]}"
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  if [[ $(id -u) != 0 ]]; then
    if ! command -v sudo >/dev/null || ! sudo true; then
      fail "installing needs root or sudo. $remedy"
    fi
    apt=(sudo "${apt[@]}")
  fi
  # One unreachable source fails the update, though it may hold none of these packages.
  "${apt[@]}" update || echo "install.sh: apt-get update failed; using the package lists at hand."
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" ||
    fail "apt-get failed; the package names are Debian 12's. $remedy"
}

# The copy of the requirements is written last, so an interrupted installation is done again.
install_python_linters() {
  if cmp -s "$LINT_REQUIREMENTS" .venv/lint-requirements.txt && .venv/bin/mypy --version &>/dev/null; then
    return 0
  fi
  echo "Installing $LINT_REQUIREMENTS into .venv"
  /usr/bin/python3 -m venv --clear .venv || fail "cannot create $PWD/.venv"
  .venv/bin/pip install --quiet --disable-pip-version-check --requirement "$LINT_REQUIREMENTS" ||
    fail "pip could not install $LINT_REQUIREMENTS"
  cp "$LINT_REQUIREMENTS" .venv/lint-requirements.txt
}

case "$*" in
  "") install_packages "${BUILD_PACKAGES[@]}" ;;
  --python) install_packages "${BUILD_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}" ;;
  --browser) install_packages "${BUILD_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}" "${BROWSER_PACKAGES[@]}" ;;
  --lint)
    install_packages "${BUILD_PACKAGES[@]}" "${LINT_PACKAGES[@]}"
    install_python_linters
    ;;
  --ci)
    install_packages "${BUILD_PACKAGES[@]}" "${LINT_PACKAGES[@]}" "${CI_PACKAGES[@]}"
    install_python_linters
    ;;
  *) fail "unknown argument '$*'; allowed: --python, --browser, --lint, --ci" ;;
esac
