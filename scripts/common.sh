# shellcheck shell=bash disable=SC2034
# What the scripts share: installing what is missing, and building.

# Before 4.4, as on macOS, bash takes an empty array for an unset variable.
((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)) || set +u

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
release=$root/build/release
meson=meson sources=''

build_packages=(
    gcc g++ meson ninja-build pkg-config git libxxhash-dev zlib1g-dev libjansson-dev libbenchmark-dev
    libhwloc-dev libzstd-dev libutf8proc-dev
)
optional_packages=(libfftw3-dev libopenblas-openmp-dev)
clang_packages=(clang libomp-dev libclang-rt-dev)
newest_clang=clang-22 newest_gcc=16
# On an Arm host the ordinary compiler already has the name aarch64-linux-gnu-gcc.
cross_packages=(gcc)
if [[ $(uname -m) == x86_64 ]]; then
    cross_packages=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user libxxhash-dev)
fi

say() {
    echo "$(basename "$0"): $*" >&2
}

fail() {
    say "$*"
    exit 1
}

# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"
# shellcheck source=scripts/compilers.sh
source "$root/scripts/compilers.sh"

# Installs scripts/requirements/NAME.txt into the virtual environment, unless that is done.
install_python() {
    local list=$root/scripts/requirements/$1.txt
    install_packages python3-venv
    [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
    cmp -s "$list" "$venv/$1.installed" && return
    say "installing the Python packages of ${list#"$root"/} into .venv"
    "$venv/bin/pip" install -q --disable-pip-version-check -r "$list" >&2 &&
        cp "$list" "$venv/$1.installed"
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    return 1
}

# configure FOLDER [MESON OPTIONS...] sets up a build of `sources`, or else of this checkout.
# Meson looks for each family's optional files only now, so a new file needs this as a new option does.
# It reads the compiler and its flags only the first time, so those need a new folder.
configure() {
    local folder=$1 from=${sources:-$root} wanted toolchain
    shift
    wanted=$(echo "$*" "$from"/kernels/*/*.c "$from"/bench/families/*.c)
    toolchain=${meson#meson}${CC-}${CXX-}${CFLAGS-}${CXXFLAGS-}${CPPFLAGS-}${LDFLAGS-}
    if [[ -f $folder/build.ninja && $(cat "$folder/toolchain" 2>/dev/null) == "$toolchain" ]]; then
        [[ $(cat "$folder/options" 2>/dev/null) == "$wanted" ]] && return
        say "configuring ${folder#"$root"/} again"
        "$meson" setup --reconfigure "$folder" "$from" "$@" >/dev/null 2>&1 &&
            echo "$wanted" >"$folder/options" && return
    fi
    say "configuring ${folder#"$root"/}"
    rm -rf "$folder"
    quietly "$meson" setup "$folder" "$from" "$@" || return
    echo "$wanted" >"$folder/options"
    echo "$toolchain" >"$folder/toolchain"
}

# build FOLDER [MESON OPTIONS...]
build() {
    configure "$@" || return
    say "building ${1#"$root"/}"
    quietly "$meson" compile -C "$1"
}

# A library that is missing costs only its methods.
full_features=(-Dfftw=auto -Dlapack=auto -Dprograms=enabled -Dbench=enabled)

# shellcheck disable=SC2120
install_build_packages() {
    install_packages "${build_packages[@]}" "$@"
    install_optional_packages "${optional_packages[@]}"
    [[ -z ${CC-} ]] || use_compiler "$CC"
}

# build_release [RIVAL.c [ITS LIBRARIES]]
# shellcheck disable=SC2120
build_release() {
    install_build_packages
    build "$release" "${full_features[@]}" -Dtests=disabled "-Drival=${1-}" "-Drival_libraries=${2-}" ||
        fail "the build failed; docs/platforms.md lists what it needs, and how to carry a built copy here"
}
