#!/usr/bin/env bash
# Keeps the two promises against each release: its programs run on today's shared library and
# package, and what it stored opens today.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

first_release=f04b38f second_release=d6dfedf third_release=8b640fb
build_release
new=$release
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# A release never changes, so its build is kept.
fetch_release() {
    kept=$root/build/releases/$1 old=$root/build/releases/$1/build
    if [[ ! -d $kept ]]; then
        mkdir -p "$kept.partial"
        git -C "$root" archive "$1" | tar -x -C "$kept.partial"
        mv "$kept.partial" "$kept"
    fi
    git -C "$root" diff --quiet --diff-filter=a "$1" -- tests/golden || fail "a golden file of $1 has changed"
    sources=$kept build "$old" -Dtests=disabled -Dprograms=enabled -Dbench=enabled
    mkdir "$scratch/$1" && cd "$scratch/$1"
}

check_examples() {
    for example in "$kept"/examples/*.c*; do
        compiler=cc
        [[ $example == *.cc ]] && compiler=c++
        $compiler "$example" -I"$kept/src/include" -L"$old/src" -lsimsketch -o example
        LD_LIBRARY_PATH=$new/src ldd example | grep -F "$new/src/" >/dev/null || fail "the wrong library is loaded"
        diff <(LD_LIBRARY_PATH=$old/src ./example) <(LD_LIBRARY_PATH=$new/src ./example) || fail "$example prints something else"
        $compiler "$example" -I"$root/src/include" -Wall -Wextra -Werror -fsyntax-only
    done
}

# same ARGUMENTS...: both tools succeed, and print the same. A list of measures may have grown.
same() {
    local without_new_measures='/^measures,/s/ containment$//'
    "$old/src/cli/simsketch" "$@" 2>/dev/null | sed "$without_new_measures" >old.out
    "$new/src/cli/simsketch" "$@" 2>/dev/null | sed "$without_new_measures" >new.out
    cmp old.out new.out || fail "simsketch $* prints something else"
}

# check_tool [METHOD...] takes those that the first release lacks.
check_tool() {
    awk 'BEGIN { for (i = 1; i <= 12000; i++) printf "%d%s", i * i % 101 % 7 + i % 3, i % 300 ? "," : "\n" }' >rows.csv
    for method in gaussian rademacher countsketch countsketch-rotated srp srp-rademacher cssrp cssrp-rotated \
        mle flyhash minhash minhash-fast priority priority-weighted "$@"; do
        quietly "$old/src/cli/simsketch" sketch rows.csv --method "$method" --size 65 -o old.ssk
        quietly "$new/src/cli/simsketch" sketch rows.csv --like old.ssk -o new.ssk
        cmp old.ssk new.ssk || fail "$method gives other bytes"
        same search old.ssk rows.csv --top 3 --rerank rows.csv
    done
    same pairs rows.csv --threshold 0.8 --groups
    for file in "$kept"/tests/golden/*.ssk; do
        same info "$file"
    done
}

check_refuses_version_3() {
    if "$old/src/cli/simsketch" info "$root/tests/golden/rabitq-named.ssk" 2>refusal || ! grep -q 'version 3' refusal; then
        fail "the release does not refuse a newer file"
    fi
}

# Each table of the release must still be the start of today's, line by line.
check_results() {
    quietly "$old/bench/simsketch-bench" run --dims 2000 --repetitions 2 --min-time 1e-4 --out fresh
    for timings in fresh/timings.csv "$kept"/results/*/timings.csv "$kept"/results/*/*/timings.csv; do
        rm -rf again && cp -r "$(dirname "$timings")" again
        quietly "$new/bench/simsketch-bench" table again
        quietly "$new/bench/simsketch-bench" compare "$(dirname "$timings")" again --fail-slower 10
        for table in "$(dirname "$timings")"/speedup-*.csv; do
            columns=$(head -n 1 "$table" | tr , '\n' | wc -l)
            cut -d, -f"1-$columns" "again/$(basename "$table")" | cmp - "$table" || fail "$table has changed"
        done
    done
}

# check_python [PYTEST ARGUMENTS...]
check_python() {
    install_packages python3-dev
    install_python test && install_python ecosystem
    build "$root/build/release-python" "${full_features[@]}" -Dbench=disabled -Dtests=disabled -Dpython=enabled
    SIMSKETCH_BUILD=$root/build/release-python quietly "$venv/bin/pytest" -q -n auto -p no:cacheprovider \
        --rootdir "$kept" "$kept/tests/python" "$@"
}

fetch_release $first_release
check_examples
check_tool
check_refuses_version_3
check_results

fetch_release $second_release
check_examples
check_tool hadamard srp-hadamard rabitq minhash-weighted
check_refuses_version_3
check_results
# These tests reach into Dask's exchange, which is private.
check_python -k 'not (test_groups or test_each_parcel or test_components)'

fetch_release $third_release
check_examples
check_tool hadamard srp-hadamard rabitq minhash-weighted gaussian-8bit srp-8bit
check_results
check_python
