#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
#
# Builds the codec alone and runs codec_checks.cc on each of its vector targets.
#   sanitize  under AddressSanitizer and UBSan
#   neon      cross-compiled for aarch64, under qemu-user: for correctness, not speed
set -euo pipefail
root=$(readlink -f "$(dirname "$0")/../..")
build=$root/build/native-${1-}
options=(-G Ninja -DPSCC_CODEC_ONLY=ON)
runner=()

case ${1-} in
sanitize)
    options+=(-DCMAKE_BUILD_TYPE=None
        "-DCMAKE_CXX_FLAGS=-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all")
    ;;
neon)
    options+=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64
        -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++)
    runner=(qemu-aarch64 -L /usr/aarch64-linux-gnu -cpu cortex-a72)
    ;;
*)
    echo "usage: $0 sanitize|neon" >&2
    exit 2
    ;;
esac

cmake -S "$root" -B "$build" "${options[@]}" >/dev/null
cmake --build "$build"
checks=("${runner[@]}" "$build/tests/codec/codec_checks")
targets=$("${checks[@]}" --targets)
for target in $targets; do
    PSCC_TARGET=$target "${checks[@]}"
done
