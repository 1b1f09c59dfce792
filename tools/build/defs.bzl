"""The project's C++ and Protobuf rules: the native ones with its compiler options."""

# The compiler may not fuse a multiply and an add on its own: decisions must not depend on the target.
_COPTS = [
    "-std=c++20",
    "-Wall",
    "-Wextra",
    "-Wno-missing-field-initializers",
    "-Wno-subobject-linkage",
    "-ffp-contract=off",
]

# For code that runs once, such as validation, where compile time matters more than run time.
COLD = ["-O1"]

# For what runs in every simulated slot. Position-independent code may not inline a function that a header
# declares, unless it is told that nothing replaces it.
WARM = ["-fno-semantic-interposition"]

# For the slot path, which is many small functions.
HOT = WARM + [
    "-fomit-frame-pointer",
    "-finline-limit=400",
    "-fpeel-loops",
]

def _joined(name, srcs):
    """Makes one translation unit of a target's sources.

    Most compile time goes into the headers of Protobuf and GoogleTest, which are then read once. So names
    in anonymous namespaces must be unique within a folder. Highway kernels include themselves and stay apart.

    Returns:
      The target's srcs, and the dependencies to add.
    """
    parts = [src for src in srcs if src.endswith(".cc") and not src.endswith("_kernel.cc")]
    if len(parts) < 2:
        return srcs, []
    includes = ["#include \"%s/%s\"" % (native.package_name(), part) for part in parts]
    native.genrule(
        name = name + "_join",
        outs = [name + "_joined.cc"],
        cmd = "printf '%%s\\n' '%s' >$@" % "' '".join(includes),
        visibility = ["//visibility:private"],
    )
    native.cc_library(name = name + "_parts", textual_hdrs = parts, visibility = ["//visibility:private"])
    return [name + "_joined.cc"] + [src for src in srcs if src not in parts], [name + "_parts"]

def nr_library(name, srcs = [], deps = [], copts = [], **kwargs):
    srcs, parts = _joined(name, srcs)
    native.cc_library(name = name, srcs = srcs, deps = deps + parts, copts = _COPTS + copts, **kwargs)

def nr_binary(copts = [], **kwargs):
    native.cc_binary(copts = _COPTS + copts, **kwargs)

def nr_test(name, srcs, copts = [], deps = [], size = "medium", **kwargs):
    """A GoogleTest binary. Its own sources are not optimised, unless copts asks for it."""
    srcs, parts = _joined(name, srcs)
    native.cc_test(
        name = name,
        srcs = srcs,
        copts = _COPTS + ["-O0", "-U_FORTIFY_SOURCE"] + copts,
        deps = deps + parts + ["@com_google_googletest//:gtest_main"],
        size = size,
        **kwargs
    )

def nr_proto_library(name, srcs, imports = [], deps = [], copts = COLD, **kwargs):
    """Compiles .proto files to C++.

    Args:
      name: the C++ library.
      srcs: .proto files of this package.
      imports: the other .proto files that they import, directly or not.
      deps: the C++ libraries of those imports.
      copts: how far the generated code is optimised.
      **kwargs: passed to the library.
    """
    stems = [src[:-len(".proto")] for src in srcs]
    headers = [stem + ".pb.h" for stem in stems]
    sources = [stem + ".pb.cc" for stem in stems]

    # Imports are relative to this package, which another workspace has under external/<name>.
    repository = native.repository_name()[1:]
    root = ("external/%s/" % repository if repository else "") + native.package_name()
    native.genrule(
        name = name + "_protoc",
        srcs = srcs + imports,
        outs = headers + sources,
        cmd = "protoc -I%s --cpp_out=$(GENDIR)/%s %s" % (root, root, " ".join(srcs)),
    )
    native.cc_library(
        name = name,
        srcs = sources,
        hdrs = headers,
        copts = ["-std=c++20"] + copts,
        includes = ["."],
        deps = deps + ["@com_google_protobuf//:protobuf"],
        **kwargs
    )
