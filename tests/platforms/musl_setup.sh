#!/usr/bin/env bash
# Writes a Meson cross file for musl, and what it needs, into a folder. Debian has no OpenMP runtime
# for musl, so glibc's static one is linked, with the few functions that musl lacks. Its threads then
# get musl's stacks of 128 KB.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
install_packages musl-tools libxxhash-dev

mkdir -p "$1/include"
cd "$1"
cp /usr/include/xxhash.h include
cp "$(gcc -print-file-name=include/omp.h)" include
musl-gcc -c "$root/tests/platforms/musl_shim.c" -o shim.o
cat >musl.ini <<INI
[binaries]
c = 'musl-gcc'
ar = 'ar'
strip = 'strip'

[built-in options]
c_args = ['-isystem', '$PWD/include']
c_link_args = ['$PWD/shim.o', '-static']
prefer_static = true

[properties]
needs_exe_wrapper = false

[host_machine]
system = 'linux'
cpu_family = '$(uname -m)'
cpu = '$(uname -m)'
endian = 'little'
INI
