#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# usage: tests/install/check.sh [cmake] [prefix] [deb] [pip] [wheel]
#
# Installs gr-pscc in each of these ways, by running the commands in docs/install.md, and uses the
# result with the checkout out of sight. It all happens in a private mount namespace, on throw-away
# layers over /usr, /etc and /var, so nothing stays installed however the script ends.
# Needs root, and what `./run setup` installs.
set -euo pipefail

if [[ ${1-} != --inside ]]; then
    ((EUID == 0)) || exec sudo "$0" "$@"
    work=$(mktemp -d)
    trap 'rmdir "$work"' EXIT
    unshare --mount "$0" --inside "$work" "$@"
    exit
fi
work=$2
ways=("${@:3}")
((${#ways[@]})) || ways=(cmake prefix deb pip wheel)
root=$(readlink -f "$(dirname "$0")/../..")
checkout=$work/gr-pscc

fail() { echo "FAILED: $*" >&2; exit 1; }
sudo() { "$@"; }

isolate() {
    [[ $(readlink /proc/self/ns/mnt) != $(readlink "/proc/$PPID/ns/mnt") ]] ||
        fail "--inside is for this script's own use"
    mount -t tmpfs tmpfs "$work"
    mkdir "$checkout" "$work/tmp"
    git -C "$root" ls-files -z --cached --others --exclude-standard |
        tar -C "$root" --null --ignore-failed-read -T - -c | tar -C "$checkout" --no-same-owner -x
    cd "$checkout"
    git init -q
    git add .
    git -c user.name=gr-pscc -c user.email= commit -qm "Copy the checkout"

    for folder in usr etc var; do
        mkdir -p "$work/layers/$folder"/{upper,work}
        mount -t overlay overlay "/$folder" \
            -o "lowerdir=/$folder,upperdir=$work/layers/$folder/upper,workdir=$work/layers/$folder/work"
    done
    mount -t tmpfs tmpfs "$root"
    unset PYTHONPATH GRC_BLOCKS_PATH LD_LIBRARY_PATH
    export TMPDIR=$work/tmp

    # With the same cache, generator and relative paths as ./run, no way compiles anything again.
    CCACHE_DIR=$(ccache --get-config cache_dir) CCACHE_MAXSIZE=$(ccache --get-config max_size)
    export CCACHE_DIR CCACHE_MAXSIZE CCACHE_BASEDIR=$work CMAKE_GENERATOR=Ninja
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache SKBUILD_BUILD_DIR=build-wheel CXX=${CXX:-c++}
    CMAKE_BUILD_PARALLEL_LEVEL=$(nproc) && export CMAKE_BUILD_PARALLEL_LEVEL
}

# Runs the first sample under a heading of the manual.
follow() {
    local commands
    commands=$(awk -v heading="$1" '
        /^#+ / && substr($0, index($0, " ") + 1) == heading { found = 1 }
        inside && /^```$/ { exit }
        inside { print }
        found && /^```sh$/ { inside = 1 }' "$work/install.md")
    [[ -n $commands ]] || fail "docs/install.md has no commands under '$1'"
    eval "$commands"
}

# Runs a command in an empty folder, while the checkout and its builds are gone.
without_checkout() {
    cd "$(mktemp -d)"
    mount -t tmpfs tmpfs "$checkout"
    "$@"
    umount "$checkout"
    cd "$checkout"
}

# What a user does first. The arguments are the Python to use and the folder that must be in use.
use() {
    "$1" - "$2" <<'END'
import sys
import numpy
from gnuradio import pscc
assert pscc.__file__.startswith(sys.argv[1]), pscc.__file__
assert numpy.__file__.startswith("/usr/lib/"), numpy.__file__
assert "".join(map(str, pscc.encode(pscc.code(1, 2), [1, 0, 1, 1]))) == "111101011100101001100011"
END
    pscc doctor
    pscc ber --code 1,4 --ebn0 2 --jobs 2 --json ber.json --plot ber.png
    "$1" -c 'import json
assert 2e-3 < json.load(open("ber.json"))["curves"][0]["points"][0]["ber"] < 8e-3'
    pscc examples
    grcc "$(pscc examples file_link)"
    "$python" file_link.py --input-file ber.png --output-file received.png
    cmp ber.png received.png
}

expect_nothing_under() {
    local left
    left=$(find "$1" -iname '*pscc*')
    [[ -z $left ]] || fail "left behind: $left"
}

check_cmake() {
    # Every package that the manual lists must exist. Those that are missing here are not fetched.
    echo 'APT::Get::Simulate "true";' >"$work/simulate.conf"
    APT_CONFIG=$work/simulate.conf follow "What the other ways need"
    follow "With CMake" | tee "$work/said"
    ! grep '^export ' "$work/said" || fail "the default prefix should need no export"
    without_checkout use "$python" /usr/local/lib/
    without_checkout follow "From C++"
    follow "Uninstall"
    expect_nothing_under /usr/local
}

check_prefix() {
    follow "Another prefix" | tee "$work/said"
    ! "$HOME/radio/bin/pscc" doctor || fail "doctor missed a prefix that is off the search paths"
    eval "$(grep '^export ' "$work/said")"
    without_checkout use "$python" "$HOME/radio/lib/"
    without_checkout follow "From C++"
    follow "Uninstall"
    expect_nothing_under "$HOME/radio"
}

check_deb() {
    follow "As a Debian package"
    [[ ! -e build-deb/install_manifest.txt ]] || fail "packing has misled the uninstall target"
    local package depends
    depends=$(dpkg-query --show --showformat '${Depends}' gr-pscc)
    for package in gnuradio libgnuradio-runtime libgnuradio-fec libhwy python3-scipy; do
        [[ $depends == *"$package"* ]] || fail "the package does not depend on $package: $depends"
    done
    without_checkout use "$python" /usr/lib/python3/dist-packages/
    without_checkout follow "From C++"
    PSCC_NO_INSTALL=1 ./run exec pscc doctor || fail "the package hides a checkout's own build"
    dpkg --purge gr-pscc
    expect_nothing_under "$work/layers/usr/upper"
}

use_venv() {
    PATH=$HOME/pscc-venv/bin:$PATH
    without_checkout use "$HOME/pscc-venv/bin/python3" "$HOME/pscc-venv/"
    pip uninstall --yes gr-pscc
    expect_nothing_under "$HOME/pscc-venv/lib"
}

check_pip() {
    "$python" -m venv "$HOME/plain"
    ! "$HOME/plain/bin/pip" install "git+file://$checkout" >"$work/said" 2>&1 ||
        fail "pip installed into a Python without GNU Radio"
    grep -F "$python -m venv --system-site-packages" "$work/said"
    ! grep -F 'Building wheel' "$work/said" || fail "pip did not stop at once"

    follow "With pip"
    use_venv
}

check_wheel() {
    follow "As a wheel"
    ! grep -F gnuradio/__init__.py "$HOME"/pscc-venv/lib/*/site-packages/gr_pscc-*/RECORD ||
        fail "the wheel would hide GNU Radio"
    use_venv
}

isolate
cp docs/install.md "$work"
python=$(tools/find-python)
for way in "${ways[@]}"; do
    export HOME="$work/home/$way"
    mkdir -p "$HOME"
    # Not inside an `if`, where bash would carry on past a failed command.
    set +e
    (
        set -e
        "check_$way"
    ) >"$work/log" 2>&1 </dev/null
    status=$?
    set -e
    ((status == 0)) || fail "$way, which printed:"$'\n'"$(cat "$work/log")"
    echo "ok: $way (at $SECONDS s)"
done
echo "${#ways[@]} passed, 0 failed"
