# shellcheck shell=bash disable=SC2034
# What the scripts share: installing what is missing, and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
release=$root/build/release

build_packages=(
    gcc g++ meson ninja-build pkg-config git libxxhash-dev zlib1g-dev libjansson-dev libbenchmark-dev
    libhwloc-dev libfftw3-dev libopenblas-openmp-dev liblapacke-dev
)
clang_packages=(clang libomp-dev libclang-rt-dev)
# On an Arm host the ordinary compiler already has the name aarch64-linux-gnu-gcc.
cross_packages=(gcc)
if [[ $(uname -m) != aarch64 ]]; then
    cross_packages=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user libxxhash-dev)
fi

say() {
    echo "$(basename "$0"): $*" >&2
}

install_packages() {
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        say "this is not Debian; make sure that your system's forms of these are installed: $*"
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    if ! { "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends "${missing[@]}"; } >&2; then
        say "that failed; as root, run: apt-get install ${missing[*]}"
        exit 1
    fi
}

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

# build FOLDER [MESON OPTIONS...]
build() {
    local folder=$1 again=()
    shift
    if [[ ! -f $folder/build.ninja || $(cat "$folder/options" 2>/dev/null) != "$*" ]]; then
        say "configuring ${folder#"$root"/}"
        [[ -f $folder/build.ninja ]] && again=(--reconfigure)
        quietly meson setup "${again[@]}" "$folder" "$root" "$@" || return
        echo "$*" >"$folder/options"
    fi
    say "building ${folder#"$root"/}"
    quietly meson compile -C "$folder"
}

full_features=(-Dfftw=enabled -Dlapack=enabled -Dprograms=enabled -Dbench=enabled)

build_release() {
    install_packages "${build_packages[@]}"
    build "$release" "${full_features[@]}" -Dtests=disabled
}
