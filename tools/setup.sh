# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# The set-up behind ./run: installs what is missing, builds, and exports the search paths.
# It prints nothing when nothing has changed.

: "${root:?names the checkout}"
build=$root/build
if ! { mkdir -p "$build" 2>/dev/null && [[ -w $build ]]; }; then # someone else's checkout
    build=${XDG_CACHE_HOME:-$HOME/.cache}/gr-pscc/$(cksum <<<"$root" | cut -d ' ' -f 1)
fi

say() { printf 'gr-pscc: %s\n' "$*" >&2; }
fail() { say "$@"; exit 1; }

# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

build_module() {
    local cache=$build/CMakeCache.txt options
    if [[ -f $cache ]] &&
        [[ ! $(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$cache") -ef $root ]]; then
        say "the checkout has moved, so the build starts afresh"
        rm -rf "$cache" "$build"/{CMakeFiles,Makefile,build.ninja,site}
    fi
    if [[ ! -f $cache || (! -f $build/build.ninja && ! -f $build/Makefile) ]]; then
        say "building in $build; the first time takes a few minutes"
        read -r -a options <<<"${CMAKE_ARGS-}"
        [[ -f $cache ]] || options+=(-G Ninja)
        ! type -P ccache >/dev/null || options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
        cmake -S "$root" -B "$build" "${options[@]}" --log-level=WARNING
    fi
    # With paths relative to the checkout, ccache can serve every copy of it.
    CCACHE_BASEDIR=$root \
        cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" |
        sed -uE '/Re-checking globbed|no work to do|\] Built target /d' || fail "the build failed"
}

export_paths() {
    export PATH=$build/venv/bin:$root/apps:$PATH
    export PYTHONPATH=$build/site${PYTHONPATH:+:$PYTHONPATH}
    [[ -z ${LD_LIBRARY_PATH-} ]] || export LD_LIBRARY_PATH=$build/lib:$LD_LIBRARY_PATH
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}

    # Of two blocks with one id Companion keeps the last, and it reads each path only once. So where
    # a copy is installed, ours go at the very end too, under another name.
    local global folders folder
    global=$(gnuradio-config-info --prefs | sed -n 's/^global_blocks_path *= *//p')
    IFS=: read -r -a folders <<<"$GRC_BLOCKS_PATH:$global"
    for folder in "${folders[@]}"; do
        if [[ -e $folder/pscc_decoder.block.yml && ! $folder -ef $root/grc ]]; then
            ln -sfn "$root/grc" "$build/blocks"
            export GR_CONF_GRC_GLOBAL_BLOCKS_PATH=$global:$build/blocks
        fi
    done
}

# Makes ready for command $1. The lock is gone before the command starts, so ./run can be nested.
set_up() {
    [[ $root != *:* ]] || fail "a search path cannot hold a folder with a colon in its name: $root"
    mkdir -p "$build"
    {
        flock 9
        install_missing "$1" 9<&-
        build_module 9<&-
        export_paths
    } 9<"$build"
}
