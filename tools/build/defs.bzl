"""The project's C++ and Protobuf rules: the native ones with its compiler options."""

# The compiler may not fuse a multiply and an add on its own: decisions must not depend on the target.
_COPTS = ["-std=c++20", "-Wall", "-Wextra", "-Wno-missing-field-initializers", "-ffp-contract=off"]

# For code that runs once, such as validation, where compile time matters more than run time.
COLD = ["-O1"]

def nr_library(copts = [], **kwargs):
    native.cc_library(copts = _COPTS + copts, **kwargs)

def nr_binary(copts = [], **kwargs):
    native.cc_binary(copts = _COPTS + copts, **kwargs)

def nr_test(copts = [], deps = [], size = "medium", **kwargs):
    """A GoogleTest binary. Its own sources are not optimised, unless copts asks for it."""
    native.cc_test(
        copts = _COPTS + ["-O0", "-U_FORTIFY_SOURCE"] + copts,
        deps = deps + ["@com_google_googletest//:gtest_main"],
        size = size,
        **kwargs
    )

def nr_proto_library(name, srcs, imports = [], deps = [], **kwargs):
    """Compiles .proto files to C++.

    Args:
      name: the C++ library.
      srcs: .proto files of this package.
      imports: the other .proto files that they import, directly or not.
      deps: the C++ libraries of those imports.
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
        copts = ["-std=c++20"] + COLD,
        includes = ["."],
        deps = deps + ["@com_google_protobuf//:protobuf"],
        **kwargs
    )
