#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# usage: tests/install/debian13.sh COMMAND...
#
# Runs a command on this checkout in a Debian 13 root, where ./run installs and builds as it does
# anywhere, with warnings as errors. The root is made on first use, from the Debian mirror that this
# machine's apt uses, and kept in ~/.cache/gr-pscc/debian13. Its build is kept in build/debian13.
# Needs root, and what `./run setup` installs.
set -euo pipefail

checkout=$(readlink -f "$(dirname "$0")/../..")
system=${XDG_CACHE_HOME:-$HOME/.cache}/gr-pscc/debian13

make_system() {
    local mirror from_pypi
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    rm -rf --one-file-system "$system.new"
    mmdebstrap --quiet --variant=apt --include=ccache --dpkgopt=force-unsafe-io \
        trixie "$system.new" ${mirror:+"$mirror"}
    # pip's settings and certificates stay outside, so the wheels are fetched from there.
    mapfile -t from_pypi < <(awk '$1 ~ /test/ && $3 == "pypi" { print $2 }' "$checkout/tools/needs.txt")
    "$checkout/build/venv/bin/python3" -m pip download --quiet --disable-pip-version-check \
        --only-binary :all: --python-version 3.13 --dest "$system.new/wheels" "${from_pypi[@]}"
    mv "$system.new" "$system"
}

# Shows a folder inside the root, by default under the same name.
share() {
    mkdir -p "$1" "$system${2-$1}"
    mount --bind "$1" "$system${2-$1}"
}

if (($# == 0)); then
    echo "usage: $0 COMMAND..." >&2
    exit 2
elif ((EUID != 0)); then
    exec sudo --preserve-env=PSCC_SAMPLES,CMAKE_ARGS "$0" "$@"
elif [[ $1 != --inside ]]; then
    mkdir -p "$(dirname "$system")"
    (flock 9 && if [[ ! -d $system ]]; then make_system; fi) 9>"$system.lock"
    exec unshare --mount "$0" --inside "$@"
fi
shift

for folder in /proc /dev /dev/pts /dev/shm "$checkout" ${PSCC_SAMPLES:+"$PSCC_SAMPLES"}; do
    share "$folder"
done
share "$checkout/build/debian13" "$checkout/build"
share "$(ccache --get-config cache_dir)" /ccache

exec chroot "$system" env --ignore-environment --chdir="$checkout" \
    PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive \
    LANG=C.UTF-8 PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels \
    CCACHE_DIR=/ccache CCACHE_BASEDIR="$checkout" CCACHE_NOHASHDIR=1 \
    CCACHE_MAXSIZE="$(ccache --get-config max_size)" \
    CMAKE_BUILD_PARALLEL_LEVEL="${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" \
    CMAKE_ARGS="-DCMAKE_COMPILE_WARNING_AS_ERROR=ON ${CMAKE_ARGS-}" \
    PSCC_SAMPLES="${PSCC_SAMPLES-}" "$@"
