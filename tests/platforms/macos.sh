#!/usr/bin/env bash
# Compiles the library, both programs and the tests' sources for Apple silicon, against the system
# headers that Zig carries. Then it links each program, and checks that only the other libraries'
# symbols are left open. Nothing is run.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
install_packages "${clang_packages[@]}" "${cross_packages[@]}" libcmocka-dev llvm
install_python macos
build_release
# Its generated header lists the variants for Arm.
configure "$root/build/macos-headers" --cross-file "$root/scripts/aarch64.ini" -Dtests=disabled -Dprograms=disabled

out=$root/build/macos
rm -rf "$out" && mkdir -p "$out/include"
cd "$root"
cp -r /usr/include/{{zlib,zconf,zstd,zstd_errors,utf8proc,jansson,jansson_config,xxhash,fftw3,cmocka,hwloc}.h,hwloc,benchmark} \
    "/usr/include/$(gcc -print-multiarch)/hwloc" "$(clang -print-resource-dir)/include/omp.h" "$out/include"
zig=$("$venv/bin/python" -c 'import ziglang; print(ziglang.__path__[0])')/zig

# compile FILE [FLAGS...]
compile() {
    local language=(cc -std=c11 -Wconversion -Wmissing-prototypes -Xclang -fopenmp)
    [[ $1 == *.cc ]] && language=(c++ -std=c++17)
    "$zig" "${language[@]}" -target aarch64-macos -O1 -Wall -Wextra -Werror -Wno-pass-failed -D_GNU_SOURCE \
        -DHAVE_FFTW -DHAVE_UTF8PROC '-DBLAS_LIBRARIES=""' '-DSIMSKETCH_VERSION=""' '-DTESTS_FOLDER=""' -DVECTOR_BYTES=16 \
        -DPROBE_LOOPS=probe_loops_16 -DHAS_NEON_DOTPROD -DSIMSKETCH_INTERNAL -isystem "$out/include" -Ikernels -Isrc -Isrc/include \
        -Isrc/library -Ibench -Itests -I"$release/bench" -Ibuild/macos-headers/kernels "${@:2}" -c "$1" -o "$out/$(echo "$1 ${2-}" | tr -c 'a-z0-9_\n' -).o"
}
export -f compile
export zig out release

{
    git ls-files -co --exclude-standard 'src/*.c' 'bench/*.c' 'bench/*.cc' 'tests/*.c' kernels/{cpu,dispatch,common/normal}.c \
        ':!*/linux.c' ':!src/python' ':!tests/fuzz' ':!tests/platforms'
    for variant in scalar autovec neon; do
        files=(kernels/"${variant/autovec/scalar}"/*.c)
        printf "%s -DVARIANT=$variant\n" "${files[@]}"
        files=("${files[@]##*/}")
        echo "kernels/variant.c -DVARIANT=$variant -DVARIANT_FAMILIES=$(printf 'FAMILY(%s)' "${files[@]%.c}")"
    done
    printf '%s -DVARIANT=neon_dotprod -DVARIANT_FAMILIES=FAMILY(gaussian_int8)\n' kernels/{neon/gaussian_int8,variant}.c
} | xargs -L1 -P"$(nproc)" bash -c 'compile "$@"' compile

cd "$out"
rm bench-{peers,model,rival}-*.o
others='^_(gz|inflate|deflate|crc32|ZSTD_|utf8proc_|iconv|json_|hwloc_|fftwf?_|omp_|__kmpc_|_Z)'
for program in src-cli bench; do
    "$zig" cc -target aarch64-macos kernels-*.o src-{base,library,program}-*.o "$program"-*.o \
        -Wl,-undefined,dynamic_lookup -o "$program"
    llvm-nm -m "$program" | awk '/undefined/ && !/from libSystem/ { print $3 }' >open.txt
    grep -q ^_inflate open.txt || fail "$program: the open symbols were not listed"
    if grep -vE "$others|^___(cxa|gxx)_" open.txt; then
        fail "$program: macOS has none of those"
    fi
done
