# shellcheck shell=bash disable=SC2154,SC2030,SC2031
# The builds that scripts/bench races. Each function adds flags for the harness to `contestants`.

contestants=()
library=so
[[ $(uname -s) == Darwin ]] && library=dylib

# add_contestant NAME LIBRARY
add_contestant() {
    local name=${1//[^A-Za-z0-9._+-]/-}
    [[ $name == [A-Za-z0-9]* ]] || name=x$name
    contestants+=(--build "${name:0:47}=$2")
}

# build_library FOLDER SOURCES [COMPILER]
build_library() (
    if [[ -n ${3-} ]]; then
        unset CXX
        use_compiler "$3"
    fi
    # With an older Meson, the released build files cannot find a new compiler's OpenMP.
    if [[ $2 != "$root" && -n ${CC-} && $(meson --version) =~ ^1\.[0-9]\. ]]; then
        install_python meson && meson=$venv/bin/meson
    fi
    sources=$2 build "$1" -Dfftw=auto -Dlapack=auto -Dprograms=disabled -Dbench=disabled -Dtests=disabled
)

# Prints a folder with the files of a revision. A commit never changes, so its folder is kept.
export_revision() {
    local commit folder
    commit=$(git -C "$root" rev-parse --quiet --verify --end-of-options "$1^{commit}") ||
        fail "--against: git knows no revision '$1'"
    folder=$root/build/revisions/$commit
    if [[ ! -d $folder ]]; then
        rm -rf "$folder.partial" && mkdir -p "$folder.partial"
        git -C "$root" archive "$commit" | tar -x -C "$folder.partial" && mv "$folder.partial" "$folder"
    fi
    echo "$folder"
}

# add_builds REVISION [COMPILER]: the revision, if it is not empty, and then the working tree.
add_builds() {
    local compiler=${2-} tag earlier folder=$release
    tag=${compiler##*/} && tag=${tag//[^A-Za-z0-9._+-]/-}
    if [[ -n $1 ]]; then
        earlier=$(export_revision "$1") || exit
        build_library "$earlier/build/library$tag" "$earlier" "$compiler" || fail "$1 does not build"
        add_contestant "$1${tag:+-$tag}" "$earlier/build/library$tag/src/libsimsketch.$library"
    fi
    if [[ -n $compiler ]]; then
        folder=$root/build/library-$tag
        build_library "$folder" "$root" "$compiler" || fail "the library does not build with $compiler"
    fi
    add_contestant "${tag:-current}" "$folder/src/libsimsketch.$library"
}

# Builds and checks the file in `rival`.
add_rival() {
    local name=${rival##*/} family output rival_families
    read -ra rival_families <"$release/bench/rival/families.txt"
    ((${#rival_families[@]})) ||
        fail "$name defines no INSTALL(FAMILY) for a family in kernels/families; examples/rival shows how"
    say "building $name"
    quietly "$meson" compile -C "$release" rival:shared_library check_rival rival_slots || fail "$name does not build"
    for family in "${rival_families[@]}"; do
        output=$("$release/bench/rival/check_rival" "$family" 2>&1) && continue
        sed -n 's/^# rival /The rival /p' <<<"$output" >&2
        fail "$name is wrong, so it is not timed. tests/kernels/families/$family.c has those checks"
    done
    say "$name gives the same bytes as plain C"
    name=${name%.c}
    add_contestant "${name/#current/rival}" "$release/bench/rival/librival.$library"
}

# slot_calls FLAGS...: each of the rival's slots, and then a line for each cell that calls one, with
# the slot, the workload, the cell's name, its ISA, its dim and its batch. `scalar` has no rival.
slot_calls() {
    "$release/bench/rival/rival_slots" "$@" --dry-run 2>/dev/null | awk '$4 != "scalar"'
}

# A ratio of cells that never call the rival would read as a tie. This picks the workloads if the
# user did not, and fails unless some cell calls it.
aim_at_rival() {
    local isa usual called slot users is_called=false
    isa=$(SIMSKETCH_ISA='' "$release/bench/simsketch-bench" info | sed -n 's/^best_isa,//p')
    has_flag 'isa|resume' || words+=(--isa "$isa")
    usual=$(slot_calls run --quick --threads 1 --isa "$isa")
    users=$(awk 'NF > 1 && !seen[$2]++ { print $2 }' <<<"$usual" | paste -sd, -)
    has_flag 'kernel|family|plan|suite|resume' || words+=(--kernel "${users:-hamming}")
    # The run itself explains a wrong flag.
    called=$(slot_calls "${words[@]}" "${contestants[@]}") || return 0
    while read -r slot; do
        awk -v slot="$slot" 'NF > 1 && $1 == slot { exit 1 }' <<<"$called" || { is_called=true && continue; }
        users=$(awk -v slot="$slot" 'NF > 1 && $1 == slot { printf "\n  %s, with dim %s and batch %s", $3, $5, $6 }' <<<"$usual")
        say "no cell of this run calls the rival's $slot. On $isa, these cells do:${users:- none}"
    done < <(awk 'NF == 1' <<<"$usual")
    $is_called || fail "the rival is not timed, because its ratios would only hold simsketch against itself"
}
