"""The shared and the static library of the package."""

# All objects become one, in which only the public symbols stay global. Both libraries are made of it.
_COMMAND = """
set -eu
symbols=$1 version=$(cat "$2") static=$3 shared=$4 flags=$5
shift 5
whole=${static%.a}.o
ld -r --force-group-allocation -o "$whole" "$@"
# GCC gives inline variables a binding that objcopy leaves alone until they are weak.
nm "$whole" | awk '$2 == "u" { print $3 }' >"$whole.unique"
objcopy --weaken-symbols="$whole.unique" "$whole"
objcopy --wildcard --keep-global-symbols="$symbols" "$whole"
ar rcsD "$static" "$whole"
g++ -shared -o "$shared" "$whole" "-Wl,-soname,libnrsched.so.${version%.*}" -Wl,-z,defs -Wl,-Bsymbolic-functions \\
  -Wl,--as-needed $flags
rm "$whole" "$whole.unique"
"""

def _libraries_impl(ctx):
    objects = []
    flags = []
    merged = cc_common.merge_cc_infos(cc_infos = [dep[CcInfo] for dep in ctx.attr.deps])
    for inputs in merged.linking_context.linker_inputs.to_list():
        flags += inputs.user_link_flags
        for library in inputs.libraries:
            objects += library.pic_objects
    outputs = [ctx.actions.declare_file("libnrsched" + suffix) for suffix in [".a", ".so"]]
    settings = [ctx.file.symbols, ctx.file.version]
    ctx.actions.run_shell(
        inputs = settings + objects,
        outputs = outputs,
        arguments = [file.path for file in settings + outputs] + [" ".join(flags)] + [file.path for file in objects],
        command = _COMMAND,
        use_default_shell_env = True,
    )
    return [DefaultInfo(files = depset(outputs))]

nr_libraries = rule(
    implementation = _libraries_impl,
    attrs = {
        "deps": attr.label_list(providers = [CcInfo]),
        "symbols": attr.label(allow_single_file = True),
        "version": attr.label(allow_single_file = True),
    },
)
