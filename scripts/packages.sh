# shellcheck shell=bash disable=SC2154
# Installing what is missing with apt, dnf, apk or Homebrew. A failure is told, and the build then
# shows whether it mattered: the same files may have come from a module or another prefix.

# Where Debian's packages are unpacked for a user who is not root.
own_prefix=$root/build/packages

package_manager() {
    local manager
    for manager in ${SIMSKETCH_PACKAGE_MANAGER:-apt-get dnf apk brew}; do
        command -v "$manager" >/dev/null && echo "$manager" && return
    done
    echo none
}

local_name() {
    local column
    case $manager in
    dnf) column=2 ;;
    apk) column=3 ;;
    brew) column=4 ;;
    *) echo "$1" && return ;;
    esac
    awk -v name="$1" -v column=$column '$1 == name { found = $column } END { print found ? found : "?" }' \
        "$root/scripts/packages.txt"
}

is_installed() {
    case $manager in
    apt-get) [[ -e $own_prefix/unpacked/$1 || $(dpkg-query -W -f='${Status}' "$1") == *"ok installed"* ]] ;;
    dnf) rpm -q --whatprovides "$1" ;;
    apk) apk info -e "$1" ;;
    brew) brew list --versions "$1" ;;
    *) false ;;
    esac >/dev/null 2>&1
}

# sudo is tried only if it needs no password, or the user is one who may be asked.
as_root() {
    if ((EUID == 0)); then
        "$@"
    elif sudo -n true 2>/dev/null || { [[ -t 0 ]] && id -Gn | grep -qwE 'sudo|wheel|admin'; }; then
        sudo "$@"
    else
        return 77
    fi
}

# private_apt FOLDER ARGUMENTS...: apt-get with its lists and downloads in FOLDER, which needs no root.
private_apt() {
    mkdir -p "$1/lists/partial" "$1/cache/archives/partial"
    apt-get -qq -o "Dir::State::Lists=$1/lists" -o "Dir::Cache=$1/cache" -o Debug::NoLocking=1 \
        -o APT::Sandbox::User="$(id -un)" "${@:2}"
}

unpack_packages() {
    local archive link
    say "without root, they go to ${own_prefix#"$root"/}"
    private_apt "$own_prefix/apt" update &&
        private_apt "$own_prefix/apt" install -y --download-only --no-install-recommends "$@" || return
    mkdir -p "$own_prefix/unpacked"
    for archive in "$own_prefix"/apt/cache/archives/*.deb; do
        dpkg-deb -x "$archive" "$own_prefix" || return
    done
    find "$own_prefix/usr" -name '*.pc' -type f -exec sed -i "s|=/usr|=$own_prefix/usr|" {} +
    # A link to a library that the system has already must lead there.
    find "$own_prefix/usr/lib" -xtype l -name '*.so' | while read -r link; do
        archive=$(readlink -m "$link")
        ln -sf "${archive#"$own_prefix"}" "$link"
    done
    (cd "$own_prefix/unpacked" && touch "$@")
}

use_own_prefix() {
    [[ -d $own_prefix/unpacked && $PATH != "$own_prefix"* ]] || return 0
    local triplet libraries usr=$own_prefix/usr
    triplet=$(uname -m)-linux-gnu
    libraries=$usr/lib/$triplet:$usr/lib/$triplet/openblas-openmp
    export PATH=$usr/bin:$PATH PYTHONPATH=$usr/lib/python3/dist-packages${PYTHONPATH:+:$PYTHONPATH}
    export LD_LIBRARY_PATH=$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    export PKG_CONFIG_PATH=${libraries/://pkgconfig:}/pkgconfig:${PKG_CONFIG_PATH-}
    export CPPFLAGS="-isystem $usr/include -isystem $usr/include/$triplet ${CPPFLAGS-}"
    export LDFLAGS="-L$usr/lib/$triplet -Wl,--disable-new-dtags,-rpath,$libraries ${LDFLAGS-}"
}

# Homebrew keeps these two out of the compiler's sight.
use_homebrew() {
    local prefix
    prefix=$(brew --prefix)
    [[ ${CPPFLAGS-} != *"$prefix/opt/libomp"* ]] || return 0
    export PKG_CONFIG_PATH=$prefix/opt/openblas/lib/pkgconfig:${PKG_CONFIG_PATH-}
    export CPPFLAGS="-isystem $prefix/opt/libomp/include ${CPPFLAGS-}"
    export LDFLAGS="-L$prefix/opt/libomp/lib ${LDFLAGS-}"
}

run_installer() {
    local status=0
    case $manager in
    apt-get)
        as_root apt-get update -qq || status=$?
        if ((status == 77)); then
            unpack_packages "$@"
        else
            as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
        fi
        ;;
    dnf)
        local builders
        # RHEL and its rebuilds keep ninja and Meson in a repository that is off by default.
        builders=$(dnf repolist -q --disabled | awk '$1 ~ /^(crb|powertools|ol[0-9]+_codeready_builder|codeready-builder-for-rhel-[0-9]+-[a-z0-9_]+(-rhui)?-rpms)$/ { print $1; exit }')
        as_root dnf install -q -y ${builders:+"--enablerepo=$builders"} "$@"
        ;;
    apk) as_root apk add -q "$@" ;;
    brew) brew install -q "$@" ;;
    *) false ;;
    esac
}

install_packages() {
    local package name missing=()
    for package in "$@"; do
        name=$(local_name "$package")
        if [[ $name == "?" ]]; then
            say "$manager has nothing like Debian's $package"
        elif [[ $name != - ]] && ! is_installed "$name"; then
            missing+=("$name")
        fi
    done
    ((${#missing[@]})) || return 0
    say "installing ${missing[*]}"
    quietly run_installer "${missing[@]}" ||
        say "that failed, or needs root. Going on, in case the system has these some other way: ${missing[*]}"
    use_own_prefix
    # What Meson did not find before, it may find now.
    rm -f "$root"/build/*/options
}

# Each alone, so that one that cannot be had does not hold the others back.
install_optional_packages() {
    local package
    for package in "$@"; do
        install_packages "$package"
    done
}

manager=$(package_manager)
use_own_prefix
if [[ $manager == brew ]]; then
    use_homebrew
fi
