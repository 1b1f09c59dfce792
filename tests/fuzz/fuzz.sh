#!/usr/bin/env bash
# Runs the libFuzzer targets under AddressSanitizer and UndefinedBehaviorSanitizer, one on each core.
#
#   tests/fuzz/fuzz.sh [SECONDS [FUZZER...]]   each for so long (default: 5)
#
# Each starts from the examples' traces and from findings/FUZZER, which keeps the inputs that have
# once failed. A new such input is written there.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
tools/setup/install.sh --ci

seconds=${1:-5}
fuzzers=("${@:2}")
((${#fuzzers[@]} > 0)) || fuzzers=(configuration indications server trace csi)

bazel build --show_result=0 //tools:nrsched //tests/fuzz:make_seeds
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/csi"
for example in examples/*.txtpb; do
  bazel-bin/tools/nrsched simulate "$example" --slots 200 --trace "$work/run.trace" &>"$work/log" ||
    { cat "$work/log" && exit 1; }
  bazel-bin/tests/fuzz/make_seeds "$work/run.trace" "$work" "$(basename "$example" .txtpb)"
done

# Another compiler needs a tree of its own.
clang_bazel=(bazel --output_base="$(bazel info output_base)-fuzz")
targets=("${fuzzers[@]/#///tests/fuzz:}")
# Optimising takes longer than a brief run does.
config=--config=fuzz
if ((seconds >= 60)); then config=--config=long_fuzz; fi
"${clang_bazel[@]}" build "$config" --show_result=0 "${targets[@]/%/_fuzzer}"
programs=$("${clang_bazel[@]}" info "$config" bazel-bin)/tests/fuzz
"${clang_bazel[@]}" shutdown

run_one() {
  local findings=tests/fuzz/findings/$1
  mkdir -p "$findings"
  if "$programs/$1_fuzzer" -max_total_time="$seconds" -timeout=60 -print_funcs=0 \
    -max_len=65536 -rss_limit_mb=6000 -artifact_prefix="$findings/" -report_slow_units=60 \
    "$work/$1" "$findings" &>"$work/$1.log"; then
    echo "$1 fuzzer: $(grep -E '^#[0-9]+\s+DONE' "$work/$1.log")"
  else
    grep -vE '^#[0-9]+\s+(NEW|REDUCE|pulse)' "$work/$1.log" | cut -c1-240 | tail -n 60
    echo "$1 fuzzer: FAILED"
    return 1
  fi
}
export ASAN_OPTIONS=allow_addr2line=1 UBSAN_OPTIONS=print_stacktrace=1:allow_addr2line=1
export -f run_one
export programs seconds work
# shellcheck disable=SC2016  # The inner shell expands it.
printf '%s\n' "${fuzzers[@]}" | xargs -P "$(nproc)" -I{} bash -c 'run_one "$1"' _ {}
