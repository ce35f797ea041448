# shellcheck shell=bash disable=SC2154
# Building with a compiler other than the system's own.

has_openmp() {
    # shellcheck disable=SC2086
    $CC ${CPPFLAGS-} ${LDFLAGS-} -fopenmp -x c - -o /dev/null 2>/dev/null \
        <<<$'#include <omp.h>\nint main(void) { return omp_get_max_threads(); }'
}

# Debian lets only one version of LLVM's OpenMP be installed, so another is unpacked beside the builds.
unpack_openmp() {
    local version=$1 folder=$2 runtime archive
    rm -rf "$folder" && mkdir -p "$folder"/{lib,include} && private_apt "$folder/apt" update || return
    runtime=$(apt-cache -o "Dir::State::Lists=$folder/apt/lists" -o "Dir::Cache=$folder/apt/cache" \
        depends "libomp-$version-dev" | awk '$1 == "Depends:" && $2 ~ /^libomp5/ { print $2 }')
    (cd "$folder" && private_apt "$folder/apt" download "libomp-$version-dev" "$runtime") || return
    for archive in "$folder"/*.deb; do
        dpkg-deb -x "$archive" "$folder/apt/unpacked" || return
    done
    find "$folder/apt/unpacked" -type f \( -name omp.h -exec cp {} "$folder/include" \; \
        -o -name libomp.so.5 -exec cp {} "$folder/lib" \; \)
    rm -rf "$folder/apt" "$folder"/*.deb
    ln -s libomp.so.5 "$folder/lib/libomp.so"
}

find_openmp_for_clang() {
    local version=$1 folder=$root/build/openmp/$1
    if [[ $CC != *-"$version" || $manager != apt-get ]]; then
        install_packages libomp-dev
        return
    fi
    [[ -e $folder/lib/libomp.so ]] || quietly unpack_openmp "$version" "$folder" || return
    export CPPFLAGS="-isystem $folder/include ${CPPFLAGS-}"
    export LDFLAGS="-L$folder/lib -Wl,-rpath,$folder/lib ${LDFLAGS-}"
}

# use_compiler COMMAND makes later builds use it, and installs it if it has a name like clang-22.
use_compiler() {
    local name=${1##*/} clang
    export CC=$1
    if ! command -v "${CC%% *}" >/dev/null && [[ $CC =~ ^(clang|gcc)(-[0-9]+)?$ ]]; then
        install_packages "$CC"
        [[ $CC == clang* ]] || install_packages "${CC/gcc/g++}"
    fi
    command -v "${CC%% *}" >/dev/null || fail "the compiler '$CC' was not found"
    # The harness is linked by the C++ compiler, which must bring the same OpenMP.
    name=${name/clang/clang++}
    [[ -n ${CXX-} || $name == "${name/gcc/}" && $name != *clang++* ]] || export CXX=${CC%"${1##*/}"}${name/gcc/g++}
    clang=$($CC -E -P -x c - <<<__clang_major__ | tr -d '[:space:]')
    [[ $clang =~ ^[0-9]+$ ]] || return 0
    has_openmp || find_openmp_for_clang "$clang"
}

# Prints the path of the newest GCC, made to use this system's headers and libraries in place of conda's.
install_newest_gcc() {
    local folder=$root/build/gcc-$newest_gcc triplet language
    triplet=$(uname -m)-linux-gnu
    if [[ ! -x $folder/system/g++ ]]; then
        if ! command -v micromamba >/dev/null || [[ $triplet != x86_64* || ! -d /usr/lib/$triplet ]]; then
            say "GCC $newest_gcc needs micromamba, on Debian or Ubuntu for x86-64"
            return 77
        fi
        say "installing GCC $newest_gcc from conda-forge into ${folder#"$root"/}"
        rm -rf "$folder"
        quietly micromamba create -y -p "$folder" -c conda-forge "gxx_impl_linux-64=$newest_gcc" || return
        mkdir "$folder/system"
        for language in gcc g++; do
            printf '#!/bin/sh\nexec "%s" --sysroot=/ -idirafter /usr/include/%s -B/usr/lib/%s -Wl,-rpath-link,/usr/lib/%s "$@"\n' \
                "$folder/bin/x86_64-conda-linux-gnu-$language" "$triplet" "$triplet" "$triplet" >"$folder/system/$language"
            chmod +x "$folder/system/$language"
        done
    fi
    echo "$folder/system/gcc"
}
