#!/usr/bin/env bash
# Runs clang-tidy on the C++ files of the given folders, or of all. Needs a build, for the generated
# Protobuf headers.
#
# Most of clang-tidy's time goes into library headers, so all files below a top folder, or below a
# folder of tests/, are checked as one translation unit. A name in an anonymous namespace must
# therefore be unique there, within its enclosing namespace. Highway kernels include themselves, and
# programs each have an entry point: those are checked alone, as is the Python module.
set -euo pipefail
cd "$(dirname "$0")/../.."

units=$(mktemp -d)
trap 'rm -rf "$units"' EXIT

while read -r file; do
  [[ -f $file ]] || continue
  unit=${file%%/*}
  if [[ $unit == tests ]]; then unit=$(cut -d/ -f1,2 <<<"$file"); fi
  if [[ $file == tools/python/* ]]; then unit=python; fi
  if grep -qE 'foreach_target\.h|^int main\(|LLVMFuzzerTestOneInput' "$file"; then unit=$file; fi
  echo "#include \"$file\"  // NOLINT(bugprone-suspicious-include)" >>"$units/${unit//\//.}.cc"
done < <(git ls-files --cached --others --exclude-standard -- "${@:-.}" | grep -E '\.(cc|h)$')

python_headers=()
if [[ -f $units/python.cc ]]; then
  tools/python/environment.sh --types
  mapfile -t python_headers < <(.venv-lab/bin/python -c 'import nanobind, sysconfig
print("-isystem", sysconfig.get_path("include"), "-isystem", nanobind.include_dir(), sep="\n")')
fi

find "$units" -name '*.cc' -printf '%s %p\n' | sort -rn | cut -d' ' -f2- |
  xargs -r -P "$(nproc)" -I{} clang-tidy-19 --quiet --config-file=.clang-tidy \
    --header-filter='(^|/)(phy_procs|scheduler|tools|bench|tests|examples)/' {} -- \
    -std=c++20 -DHWY_COMPILE_ONLY_STATIC -iquote . -isystem bazel-bin/proto "${python_headers[@]}" 2>&1 |
  { grep -vE '^[0-9]+ warnings? generated' || true; }
