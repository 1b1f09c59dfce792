#!/usr/bin/env bash
# Checks the format and lint of all code, tests included, and the types of Python outside tests/.
# Runs every check even after one has failed, changes no file, and installs what is missing.
#
#   tools/lint/lint.sh [PATH...]   only these files and folders, named from the repository's root
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
tools/setup/install.sh --lint

listing=$(git -c core.quotePath=false ls-files --cached --others --exclude-standard -- "${@:-.}")
if [[ -z $listing ]]; then
  echo "lint.sh: the repository has no file under '$*'." >&2
  exit 2
fi

cpp=() protos=() python=() typed_python=() shell=()
while read -r file; do
  [[ -f $file ]] || continue
  case $file in
    *.cc | *.h | *.c) cpp+=("$file") ;;
    *.proto) protos+=("--path=$file") ;;
    tests/*.py) python+=("$file") ;;
    *.py | *.pyi) python+=("$file") typed_python+=("$file") ;;
    *.sh | .ci/run) shell+=("$file") ;;
  esac
done <<<"$listing"

failed=()

# check NAME COMMAND...
check() {
  local name=$1 start=$SECONDS result=ok
  shift
  if ! "$@"; then
    result=FAILED
    failed+=("$name")
  fi
  echo "$name: $result ($((SECONDS - start)) s)"
}

if ((${#shell[@]} > 0)); then
  check shellcheck shellcheck "${shell[@]}"
fi
if ((${#protos[@]} > 0)); then
  check "buf lint" .venv/bin/buf lint proto "${protos[@]}"
  check "buf breaking" tools/lint/breaking.sh
  check "buf format" .venv/bin/buf format --diff --exit-code proto "${protos[@]}"
fi
if ((${#python[@]} > 0)); then
  ruff_arguments=(--quiet --no-cache --config=tools/lint/ruff.toml "${python[@]}")
  check "ruff check" .venv/bin/ruff check "${ruff_arguments[@]}"
  check "ruff format" .venv/bin/ruff format --diff "${ruff_arguments[@]}"
fi
if ((${#typed_python[@]} > 0)); then
  tools/python/environment.sh --types
  check mypy .venv/bin/mypy --strict --no-error-summary --cache-dir=.venv/mypy_cache \
    --python-executable=.venv-lab/bin/python "${typed_python[@]}"
fi
if ((${#cpp[@]} > 0)); then
  check clang-format clang-format-19 --dry-run --Werror "${cpp[@]}"
  check "Protobuf headers" bazel build --ui_event_filters=-info --noshow_progress --show_result=0 \
    //proto/...
  check clang-tidy tools/lint/tidy.sh "$@"
fi

if ((${#failed[@]} > 0)); then
  printf 'lint.sh: %s failed\n' "${failed[@]}" >&2
  exit 1
fi
