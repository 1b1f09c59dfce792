#!/usr/bin/env bash
# Builds the kernels' tests for AArch64 and runs them on NEON under qemu-user. It needs Debian's
# g++-aarch64-linux-gnu and qemu-user, and unpacks the arm64 libraries into a folder of its own.
#
#   tests/phy_procs/test_neon.sh [GTEST_FLAGS...]
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
root=$PWD

for tool in aarch64-linux-gnu-g++ qemu-aarch64; do
  command -v "$tool" >/dev/null && continue
  echo "test_neon.sh: $tool is missing. As root, run: apt-get install g++-aarch64-linux-gnu qemu-user" >&2
  exit 3
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial
touch status
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
  -o Dir::State::Lists="$work/lists" -o Dir::State::Status="$work/status" -o Dir::Cache="$work")
"${apt[@]}" update
"${apt[@]}" download libhwy1 libhwy-dev libabsl-dev libgtest-dev libgmock-dev
for package in *.deb; do dpkg -x "$package" arm64; done
libraries=$work/arm64/usr/lib/aarch64-linux-gnu

# As in the Bazel build, a folder is one translation unit, but for its kernels.
join() {
  find "$root/$1" -name '*.cc' ! -name '*_kernel.cc' -printf '#include "%p"\n' | sort >"$2"
}
for folder in "$root"/phy_procs/*/; do
  join "phy_procs/$(basename "$folder")" "library_$(basename "$folder").cc"
done
for topic in tbs codebook link ranking mu_mimo simd; do join "tests/phy_procs/$topic" "test_$topic.cc"; done
join tests/support test_support.cc
printf '#include <hwy/highway.h>\nstatic_assert(HWY_TARGET == HWY_NEON);\n' >target.cc

find "$root/phy_procs" -name '*_kernel.cc' | cat - <(ls ./*.cc) |
  xargs -P "$(nproc)" -n 1 aarch64-linux-gnu-g++ -c -std=c++20 -O1 -ffp-contract=off -Wno-psabi \
    -DHWY_COMPILE_ONLY_STATIC -iquote "$root" -isystem arm64/usr/include
aarch64-linux-gnu-g++ -o kernels_test ./*.o -L"$libraries" -lgmock_main -lgmock -lgtest -lhwy \
  -Wl,--start-group "$libraries"/libabsl_*.a -Wl,--end-group -pthread
qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" ./kernels_test --gtest_brief=1 "$@"
