# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# The set-up behind ./run: installs what is missing, builds, and exports the search paths.
# It prints nothing when nothing has changed.

: "${root:?names the checkout}"
build=$root/build
if ! { mkdir -p "$build" 2>/dev/null && [[ -w $build ]]; }; then # someone else's checkout
    build=${XDG_CACHE_HOME:-$HOME/.cache}/gr-pscc/$(cksum <<<"$root" | cut -d ' ' -f 1)
fi
# GNU Radio's Python, plus what comes from PyPI. The system's packages stay as they are.
python=$build/venv/bin/python3

say() { printf 'gr-pscc: %s\n' "$*" >&2; }
fail() { say "$@"; exit 1; }

# Prints "PACKAGE PROBE NAME" for each line of needs.txt that command $1 needs.
needs() {
    local commands rest
    while read -r commands rest; do
        if [[ $commands != '#'* && ($1 == setup || ,$commands, == *,$1,*) ]]; then
            echo "$rest"
        fi
    done <"$root/tools/needs.txt"
}

# Whether a file matches one of the patterns under a prefix that compilers and loaders search.
under_a_prefix() {
    local prefix pattern
    for prefix in /usr /usr/local ${CONDA_PREFIX:+"$CONDA_PREFIX"} "$gnuradio_prefix"; do
        for pattern; do
            compgen -G "$prefix/$pattern" >/dev/null && return
        done
    done
    return 1
}

# Sets missing_system and missing_pypi to the packages that command $1 lacks.
find_missing() {
    local package probe name modules gnuradio_prefix
    gnuradio_prefix=$(gnuradio-config-info --prefix 2>/dev/null) || gnuradio_prefix=/usr
    mapfile -t modules < <(needs "$1" | awk '$2 == "module" || $2 == "pypi" { print $3 }')
    local found asked=$python
    [[ -x $asked ]] || asked=/usr/bin/python3 # until GNU Radio is there to say which
    found=$("$asked" -c 'import importlib.util, sys
print("", *filter(importlib.util.find_spec, sys.argv[1:]), "")' "${modules[@]}" 2>/dev/null) || true

    missing_system=() missing_pypi=()
    while read -r package probe name; do
        case $probe in
        program) type -P "$name" >/dev/null ;;
        header) under_a_prefix "include/$name" ;;
        typelib) under_a_prefix {'lib*','lib/*-linux-*'}"/girepository-1.0/$name.typelib" ;;
        module) [[ $found == *" $name "* ]] ;;
        pypi) [[ $found == *" $name "* ]] || missing_pypi+=("$package") ;;
        esac || missing_system+=("$package")
    done < <(needs "$1")
}

install_from_apt() {
    local as_root=()
    type -P apt-get >/dev/null ||
        fail "install these packages, named here as in Debian, and run this again: $*"
    if ((EUID != 0)); then
        type -P sudo >/dev/null ||
            fail "packages are missing and there is no sudo. As root, run: apt-get install $*"
        as_root=(sudo)
    fi
    say "installing with ${as_root[*]:+sudo }apt-get: $*"
    # One unreachable source fails the update, though the others may well have the packages.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -q --no-install-recommends -o DPkg::Lock::Timeout=600 "$@" ||
        fail "could not install the packages. As root, run: apt-get install $*"
}

install_from_pypi() {
    say "installing from PyPI into $build/venv: $*"
    # GNU Radio works only with the NumPy that it was built for.
    "$python" -m pip install --quiet --disable-pip-version-check --retries 2 "$@" \
        "numpy==$("$python" -c 'import numpy; print(numpy.__version__)')"
}

make_venv() {
    local owner
    [[ ! -x $python ]] && owner=$("$root/tools/find-python") || return 0
    "$owner" -m venv --clear --without-pip --system-site-packages "$build/venv"
}

install_missing() {
    make_venv
    find_missing "$1"
    if ((${#missing_system[@]})) && [[ -z ${PSCC_NO_INSTALL-} ]]; then
        install_from_apt "${missing_system[@]}"
        make_venv
        find_missing "$1"
    fi
    [[ -x $python ]] || fail "no Python here can run 'from gnuradio import gr'." \
        "Is a NumPy from pip hiding the one that GNU Radio was built for?"
    if ((${#missing_pypi[@]})) && [[ -z ${PSCC_NO_INSTALL-} ]]; then
        install_from_pypi "${missing_pypi[@]}" || fail "could not install ${missing_pypi[*]}"
    fi
}

build_module() {
    local cache=$build/CMakeCache.txt options
    if [[ -f $cache ]] &&
        [[ ! $(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$cache") -ef $root ]]; then
        say "the checkout has moved, so the build starts afresh"
        rm -rf "$cache" "$build"/{CMakeFiles,Makefile,build.ninja,site}
    fi
    if [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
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
