# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# The part of setup.sh that finds and installs the packages of needs.txt.

: "${root:?names the checkout}" "${build:?names its build folder}"
# GNU Radio's Python, plus what comes from PyPI. The system's packages stay as they are.
python=$build/venv/bin/python3

# Prints "PACKAGE PROBE NAME [LEAST [MODULE]]" for each line of needs.txt that command $1 needs.
needs() {
    local commands rest
    while read -r commands rest; do
        if [[ $commands != '#'* && ($1 == setup || ,$commands, == *,$1,*) ]]; then
            echo "$rest"
        fi
    done <"$root/tools/needs.txt"
}

# Prints the first file that matches one of the patterns under a prefix that the build searches.
under_a_prefix() {
    local prefix pattern found prefixes=(/usr/local "$gnuradio_prefix" /usr)
    if under_conda && [[ $1 == include/* ]]; then # its compiler does not see the system's headers
        prefixes=("$gnuradio_prefix")
    fi
    for prefix in ${CONDA_PREFIX:+"$CONDA_PREFIX"} "${prefixes[@]}"; do
        for pattern; do
            found=$(compgen -G "$prefix/$pattern") && echo "${found%%$'\n'*}" && return
        done
    done
    return 1
}

under_conda() { [[ -d $gnuradio_prefix/conda-meta ]]; }

# Sets missing_system and missing_pypi to the packages that command $1 lacks.
find_missing() {
    local package probe name modules found asked=$python
    gnuradio_prefix=$(gnuradio-config-info --prefix 2>/dev/null) || gnuradio_prefix=/usr
    mapfile -t modules < <(needs "$1" | awk '$2 == "module" || $2 == "pypi" { print $3 }')
    [[ -x $asked ]] || asked=/usr/bin/python3 # until GNU Radio is there to say which
    found=$("$asked" -c 'import importlib.util, sys
print("", *filter(importlib.util.find_spec, sys.argv[1:]), "")' "${modules[@]}" 2>/dev/null) || true

    missing_system=() missing_pypi=()
    while read -r package probe name _; do
        # Debian's Python packages serve only Debian's Python.
        if [[ $probe == module && -x $python ]] &&
            { under_conda || [[ ! $python -ef /usr/bin/python3 ]]; }; then
            probe=pypi package=${package#python3-}
        fi
        case $probe in
        program) type -P "$name" ;;
        header) under_a_prefix "include/$name" ;;
        library) under_a_prefix {'lib*','lib/*-linux-*'}"/$name" ;;
        module) [[ $found == *" $name "* ]] ;;
        pypi) [[ $found == *" $name "* ]] || missing_pypi+=("$package") ;;
        esac >/dev/null || missing_system+=("$package")
    done < <(needs "$1")
}

# Prints the version of a line of needs.txt that is here or, if it is missing, that apt would bring.
version_of() {
    local package=$1 probe=$2 name=$3 module=$4 description
    if [[ " ${missing_system[*]} " == *" $package "* ]]; then
        LC_ALL=C apt-cache policy "$package" | sed -n 's/^ *Candidate: \([0-9]*:\)\?//p'
    elif [[ $probe == program ]]; then
        "$name" --version
    elif description=$(under_a_prefix {'lib*','lib/*-linux-*'}"/pkgconfig/$module.pc"); then
        grep '^Version:' "$description"
    fi 2>/dev/null | grep -oE '[0-9]+(\.[0-9]+)+' | sed -n 1p
}

# Stops if command $1 would get a package that is too old. One of unknown version is left to CMake.
check_versions() {
    local package probe name least module version old=()
    while read -r package probe name least module; do
        [[ -n $least ]] || continue
        version=$(version_of "$package" "$probe" "$name" "$module") || continue
        if ! printf '%s\n' "$least" "${version:-$least}" | sort --check=quiet --version-sort; then
            old+=("$package $version (it takes $least or later)")
        fi
    done < <(needs "$1")
    ((${#old[@]} == 0)) || fail "nothing was installed, as this system is too old for gr-pscc:" \
        "${old[*]}. Debian 12 has all that it needs."
}

# Installs what command $1 lacks of the system's packages.
install_from_apt() {
    local as_root=() packages=${missing_system[*]}
    if under_conda; then # a header from apt might not match conda's GNU Radio
        fail "GNU Radio is from conda, so apt is left alone. Install these packages, named here as" \
            "in Debian, into $gnuradio_prefix, and run this again: $packages"
    fi
    type -P apt-get >/dev/null ||
        fail "install these packages, named here as in Debian, and run this again: $packages"
    if ((EUID != 0)); then
        type -P sudo >/dev/null ||
            fail "packages are missing and there is no sudo. As root, run: apt-get install $packages"
        as_root=(sudo)
    fi
    say "installing with ${as_root[*]:+sudo }apt-get: $packages"
    # One unreachable source fails the update, though the others may well have the packages.
    "${as_root[@]}" apt-get update -qq || true
    check_versions "$1"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -q \
        --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing_system[@]}" ||
        fail "could not install the packages. As root, run: apt-get install $packages"
}

install_from_pypi() {
    say "installing from PyPI into $build/venv: $*"
    # GNU Radio works only with the NumPy that it was built for.
    "$python" -m pip install --quiet --disable-pip-version-check --retries 2 "$@" \
        "numpy==$("$python" -c 'import numpy; print(numpy.__version__)')" ||
        fail "could not install $*"
}

make_venv() {
    local owner
    [[ ! -x $python ]] && owner=$("$root/tools/find-python") || return 0
    "$owner" -m venv --clear --without-pip --system-site-packages "$build/venv"
}

require_python() {
    [[ -x $python ]] || fail "no Python here can run 'from gnuradio import gr'." \
        "Is a NumPy from pip hiding the one that GNU Radio was built for?"
}

install_missing() {
    local gnuradio_prefix missing_system missing_pypi
    make_venv
    if [[ -n ${PSCC_NO_INSTALL-} ]]; then
        require_python
        return
    fi
    find_missing "$1"
    if ((${#missing_system[@]})); then
        install_from_apt "$1"
        make_venv
        find_missing "$1"
    elif [[ ! -f $build/CMakeCache.txt ]]; then
        check_versions "$1"
    fi
    require_python
    if ((${#missing_pypi[@]})); then
        install_from_pypi "${missing_pypi[@]}"
        find_missing "$1"
    fi
    local missing=("${missing_system[@]}" "${missing_pypi[@]}")
    ((${#missing[@]} == 0)) || fail "still missing after the installation: ${missing[*]}." \
        "If they are where ./run does not look, set PSCC_NO_INSTALL=1."
}
