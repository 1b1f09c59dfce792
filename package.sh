#!/usr/bin/env bash
# Builds a Debian package and a tarball of the libraries, headers, messages and program.
#
#   ./package.sh [FOLDER]   where they go; dist/ in the checkout by default
#
# It prints their paths. The tarball can be unpacked anywhere.
set -euo pipefail
umask 022
root=$(dirname "$(readlink -f "$0")")
if (($# > 1)) || [[ ${1:-} == -* ]]; then
  echo "Usage: package.sh [FOLDER]" >&2
  exit 2
fi
mkdir -p "${1:-$root/dist}"
out=$(readlink -f "${1:-$root/dist}")
cd "$root"

readonly PUBLIC_HEADERS=(
  scheduler/*.h phy_procs/types/*.h phy_procs/tbs/{tbs,inverse,ldpc}.h
  phy_procs/codebook/{gram,ul_precoders,ul_search}.h
)

tools/setup/install.sh
bazel build --show_result=0 //tools/package:libraries //tools:nrsched >&2 </dev/null

version=$(<tools/package/VERSION)
architecture=$(dpkg --print-architecture)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
prefix=$stage/usr

# fill TEMPLATE FILE
fill() {
  sed "s/@VERSION@/$version/; s/@ARCHITECTURE@/$architecture/" "tools/package/$1" |
    install -D -m 644 /dev/stdin "$2"
}

install -D -s bazel-bin/tools/nrsched "$prefix/bin/nrsched"
install -D -m 644 -t "$prefix/lib" bazel-bin/tools/package/libnrsched.a
install -s -m 644 bazel-bin/tools/package/libnrsched.so "$prefix/lib/libnrsched.so.$version"
ln -s "libnrsched.so.$version" "$prefix/lib/libnrsched.so.${version%.*}"
ln -s "libnrsched.so.$version" "$prefix/lib/libnrsched.so"

# With the headers that they include.
g++ -std=c++20 -x c++ -MM -iquote . -isystem bazel-bin/proto "${PUBLIC_HEADERS[@]}" |
  grep -oE '(scheduler|phy_procs)/[^ ]+\.h' | sort -u |
  xargs -I{} install -D -m 644 {} "$prefix/include/nrsched/{}"
for proto in proto/nrsched/v1/*.proto; do
  install -D -m 644 -t "$prefix/share/nrsched/proto/nrsched/v1" "$proto"
  # Only the program reads scenarios.
  [[ $proto == */scenario.proto ]] ||
    install -D -m 644 -t "$prefix/include/nrsched/nrsched/v1" "bazel-bin/${proto%.proto}.pb.h"
done
install -D -m 644 -t "$prefix/share/nrsched/examples/du" examples/du/*
fill nrsched.pc.in "$prefix/lib/pkgconfig/nrsched.pc"
fill nrschedConfig.cmake "$prefix/lib/cmake/nrsched/nrschedConfig.cmake"
fill nrschedConfigVersion.cmake.in "$prefix/lib/cmake/nrsched/nrschedConfigVersion.cmake"

name=nrsched-$version-$architecture
tar -C "$stage" --owner=0 --group=0 --sort=name --transform "s/^usr/$name/" -czf "$out/$name.tar.gz" usr
echo "$out/$name.tar.gz"

fill control.in "$stage/DEBIAN/control"
echo "activate-noawait ldconfig" >"$stage/DEBIAN/triggers"
chmod 755 "$stage"
dpkg-deb --root-owner-group -Zgzip --build "$stage" "$out/nrsched_${version}_$architecture.deb" >/dev/null
echo "$out/nrsched_${version}_$architecture.deb"
