workspace(name = "nrsched")

load("//third_party:dependencies.bzl", "nrsched_dependencies")
load("//third_party:nanobind.bzl", "nanobind_repository")

nrsched_dependencies()

# Only the Python package needs it.
nanobind_repository(name = "nanobind")
