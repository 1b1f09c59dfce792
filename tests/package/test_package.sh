#!/usr/bin/env bash
# Builds the example DUs outside the checkout and runs them: from the tarball through CMake, from the
# Debian package through pkg-config, in Python over a socket, and through Bazel from a git URL.
#
#   tests/package/test_package.sh [STEP...]   only these: cmake pkg_config symbols python bazel
# shellcheck disable=SC2317  # The steps are called by name.
set -euo pipefail
root=$(dirname "$(readlink -f "$0")")/../..
root=$(readlink -f "$root")
"$root/tools/setup/install.sh" --ci

work=$(mktemp -d)
trap 'chmod -R u+w "$work" && rm -rf "$work"' EXIT
cd "$work"
"$root/package.sh" packages >/dev/null

mkdir tarball system
tar -C tarball --strip-components=1 -xf packages/*.tar.gz
dpkg --root="$work/system" --log=/dev/null --force-depends --force-not-root --force-bad-path \
  --install packages/*.deb &>dpkg.log || { cat dpkg.log && exit 1; }
cp -r tarball/share/nrsched/examples/du .
protos=$work/system/usr/share/nrsched/proto
protoc -I"$protos" --encode=nrsched.v1.SchedulerConfig nrsched/v1/cell_config.proto \
  <du/scheduler.txtpb >scheduler.bin
protoc -I"$protos" --encode=nrsched.v1.UeConfig nrsched/v1/ue_config.proto <du/ue.txtpb >ue.bin

# sends_the_file COMMAND...
sends_the_file() {
  "$@" >du.log
  tail -n 1 du.log | grep -E ' 20[0-9]{3} bytes so far$'
}

step_cmake() {
  cmake -S du -B cmake_build -DCMAKE_PREFIX_PATH="$work/tarball"
  cmake --build cmake_build --parallel 2
  sends_the_file cmake_build/du_cc
  sends_the_file cmake_build/du_c scheduler.bin ue.bin
}

step_pkg_config() {
  export PKG_CONFIG_PATH=$work/system/usr/lib/pkgconfig LD_LIBRARY_PATH=$work/system/usr/lib
  local flags
  read -ra flags < <(pkg-config --cflags --libs nrsched)
  g++ -std=c++20 -o du_cc du/du.cc "${flags[@]}"
  sends_the_file ./du_cc
  g++ -std=c++20 -o kernels "$root/tests/package/kernels.cc" "${flags[@]}"
  ./kernels
  gcc -std=c11 -Wall -Wextra -Wpedantic -Werror -o du_c du/du.c "${flags[@]}"
  sends_the_file ./du_c scheduler.bin ue.bin
  read -ra flags < <(pkg-config --static --cflags --libs nrsched)
  gcc -o du_c du/du.c "${flags[@]/#-lnrsched/-l:libnrsched.a}"
  sends_the_file env -u LD_LIBRARY_PATH ./du_c scheduler.bin ue.bin
}

# Whatever has internal names, or is a copy of another library's template, must be local.
step_symbols() {
  local public='^(nrsched_|descriptor_table_nrsched|TableStruct_nrsched|(vtable|typeinfo|typeinfo name) for nrsched::v1::'
  public+='|nrsched::(v1::|phy::[A-Z][A-Za-z]+\(|(Scheduler|Recorder|ConfigBuilder|OwnedSlotDecision|DecisionEncoder|Verdict)::[^:]+\('
  public+='|MakePolicy|ToProto|PushIndication))'
  nm --dynamic --defined-only --demangle tarball/lib/libnrsched.so | cut -d' ' -f3- >symbols
  nm --extern-only --defined-only --demangle tarball/lib/libnrsched.a | grep ' ' | cut -d' ' -f3- >>symbols
  [[ $(grep -c '^nrsched_schedule$' symbols) == 2 ]]
  if sed 's/\[abi:cxx11\]//' symbols | grep -vE "$public"; then return 1; fi
}

step_python() {
  mkdir classes
  protoc -I"$protos" --python_out=classes "$protos"/nrsched/v1/*.proto
  tarball/bin/nrsched serve --socket du.socket &
  server=$!
  trap 'kill "$server" 2>/dev/null || true' EXIT
  for _ in {1..100}; do [[ -S du.socket ]] || sleep 0.1; done
  sends_the_file env PYTHONPATH=classes /usr/bin/python3 -B du/du.py du.socket
  kill -TERM "$server"
  wait "$server"
  [[ ! -e du.socket ]]
}

# The repository is a new one, as the checkout may be shallow or on no branch.
step_bazel() {
  git init --quiet repository
  git -C "$root" ls-files -z | tar -C "$root" --null --ignore-failed-read -cT - | tar -C repository -x
  git -C repository add --all
  git -C repository -c user.name=test -c user.email= commit --quiet --message=Snapshot
  cat >du/WORKSPACE <<END
load("@bazel_tools//tools/build_defs/repo:git.bzl", "git_repository")
git_repository(name = "nrsched", remote = "file://$work/repository", commit = "$(git -C repository rev-parse HEAD)")
load("@nrsched//third_party:dependencies.bzl", "nrsched_dependencies")
nrsched_dependencies()
END
  (cd du && bazel --batch --output_user_root="$work/bazel" build --noshow_progress //...)
  sends_the_file du/bazel-bin/du_cc
  sends_the_file du/bazel-bin/du_c scheduler.bin ue.bin
}

(($# > 0)) || set -- cmake pkg_config symbols python bazel
status=0
for step; do
  start=$SECONDS
  # Within a condition, a failed command would not end the step.
  set +e
  (
    set -e
    "step_$step"
  ) &>step.log </dev/null
  result=$?
  set -e
  if ((result == 0)); then
    echo "package, $step: ok ($((SECONDS - start)) s)"
  else
    tail -n 40 step.log
    echo "package, $step: FAILED"
    status=1
  fi
done
exit "$status"
