#!/usr/bin/env bash
# Proves the committed tree outside the checkout: installed from a `meson dist` archive and from a
# clone, and as a subproject.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
install_build_packages xz-utils

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

check_installation() {
    local source=$scratch/$1 prefix=$scratch/$1-prefix flags
    # With the paths of the checkout's own build, ccache has most of the objects already.
    build "$source/build/release" --prefix "$prefix" --libdir lib -Dtests=disabled "${@:2}"
    quietly meson install -C "$source/build/release"
    rm -rf "$source/build"
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib

    quietly "$prefix/bin/simsketch-bench" run --dims 2000 --repetitions 2 --min-time 1e-4 --out "$1-results"
    grep -q '^minhash,scalar,1,2000,128,1,ok,' "$1-results/timings.csv" || fail "$1: the sweep has no times"
    "$prefix/bin/simsketch" info "$source/tests/golden/srp.ssk" | grep -x method,srp >/dev/null
    for program in simsketch simsketch-bench; do
        grep -q '^.SH COMMANDS' "$prefix/share/man/man1/$program.1" || fail "$1: no manual for $program"
    done
    readelf -d "$prefix/lib/libsimsketch.so" | grep -F '[libsimsketch.so.1]' >/dev/null || fail "$1: wrong soname"
    nm -D --defined-only "$prefix/lib/libsimsketch.so" | awk '{ print $3 }' | LC_ALL=C sort |
        diff - <(LC_ALL=C sort "$source"/tests/golden/symbols*.txt) || fail "$1: the exported symbols changed"
    if nm -D --undefined-only "$prefix/lib/libsimsketch.so" | grep -E '@G?OMP_[5-9]'; then
        fail "$1: the library needs a newer libgomp than PyTorch 2.5 loads"
    fi
    if nm -g --defined-only "$prefix/lib/libsimsketch.a" | awk 'NF == 3 { print $3 }' | grep -v '^ssk_\|^\.gomp'; then
        fail "$1: the static library has symbols without the prefix"
    fi

    read -ra flags <<<"-Wall -Wextra -Wpedantic -Werror $(pkg-config --cflags --libs simsketch)"
    cc -std=c11 "$source/examples/angle.c" "${flags[@]}" -o angle && ./angle
    cc -std=c11 "$source/examples/active_neurons.c" "${flags[@]}" -o neurons && ./neurons
    c++ -std=c++11 "$source/examples/near_duplicates.cc" "${flags[@]}" -o duplicates && ./duplicates
    read -ra flags <<<"$(pkg-config --static --cflags --libs simsketch)"
    cc "$source/examples/angle.c" "${flags[@]/#-lsimsketch/-l:libsimsketch.a}" -o static-angle
    LD_LIBRARY_PATH='' ./static-angle
}

# `build` configures whatever $root names.
quietly git clone "file://$root" clone
root=$scratch/clone
quietly meson setup dist-build clone -Dprograms=disabled -Dtests=disabled
quietly meson dist -C dist-build --no-tests
mkdir archive
tar -xf dist-build/meson-dist/simsketch-*.tar.xz -C archive --strip-components=1
check_installation clone "${full_features[@]}"
root=$scratch/archive
check_installation archive

# An empty search path hides every library that the programs and the harness need.
mkdir -p parent/subprojects
mv archive parent/subprojects/simsketch
cp clone/examples/angle.c parent
cat >parent/meson.build <<'MESON'
project('parent', 'c', default_options: ['buildtype=release'])
executable('angle', 'angle.c', dependencies: dependency('simsketch', fallback: 'simsketch'))
MESON
root=$scratch/parent
unset PKG_CONFIG_PATH LD_LIBRARY_PATH
PKG_CONFIG_LIBDIR=$scratch/nothing build "$scratch/parent-build"
parent-build/angle
