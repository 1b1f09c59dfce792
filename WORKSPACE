workspace(name = "nrsched")

load("//third_party:dependencies.bzl", "nrsched_dependencies")

nrsched_dependencies()
