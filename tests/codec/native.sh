#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
#
# Builds the programs tests/**/*_checks.cc in one of these ways, and runs them.
#   sanitize  the codec, on each vector target, and the modem, under AddressSanitizer and UBSan
#   thread    the modem under ThreadSanitizer
#   neon      the codec, cross-compiled for aarch64, under qemu-user: for correctness, not speed
set -euo pipefail
shopt -s nullglob
root=$(readlink -f "$(dirname "$0")/../..")
build=$root/build/native-${1-}
options=(-G Ninja)
runner=()
goal=checks

# Builds only the vector targets that will run. Optimising the kernels with their checks would take
# a quarter of an hour.
sanitize_with() {
    options+=(-DCMAKE_BUILD_TYPE=None "-DPSCC_X86_TARGETS=$2" -DPSCC_VECTOR_FLAGS=-O0
        "-DCMAKE_CXX_FLAGS=-O1 -g1 -fsanitize=$1 -fno-sanitize-recover=all -Wno-subobject-linkage")
}

case ${1-} in
sanitize)
    sanitize_with address,undefined "sse4;avx2$(! grep -qw avx512bw /proc/cpuinfo || echo ';avx512')"
    ;;
thread)
    options=(-G "Unix Makefiles") # which most users have, and no other check builds with
    sanitize_with thread avx2
    goal=modem_checks
    # GCC 12's ThreadSanitizer fails at random where the kernel scatters addresses widely.
    runner=(setarch --addr-no-randomize)
    export TSAN_OPTIONS="halt_on_error=1 suppressions='$root/tests/modem/tsan.supp'"
    ;;
neon)
    options+=(-DPSCC_CODEC_ONLY=ON -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
        -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++)
    runner=(qemu-aarch64 -L /usr/aarch64-linux-gnu -cpu cortex-a72)
    ;;
*)
    echo "usage: $0 sanitize|thread|neon" >&2
    exit 2
    ;;
esac

options+=(-DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0) # reads each header only once
! type -P ccache >/dev/null || options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1
cmake -S "$root" -B "$build" "${options[@]}" >/dev/null
cmake --build "$build" --target "$goal" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"

if [[ $goal == checks ]]; then
    targets=$("${runner[@]}" "$build/tests/codec/codec_checks" --targets)
    if [[ $1 == neon && $targets != neon ]]; then
        echo "the build for aarch64 runs $targets code, not neon" >&2
        exit 1
    fi
    for target in $targets; do
        for program in "$build"/tests/codec/*_checks; do
            PSCC_TARGET=$target "${runner[@]}" "$program"
        done
    done
fi
for program in "$build"/tests/modem/*_checks; do
    "${runner[@]}" "$program"
done
