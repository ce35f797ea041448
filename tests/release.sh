#!/usr/bin/env bash
# Keeps the two promises against the release: its programs run on today's shared library, and what
# it stored opens today.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

released=f04b38f
build_release
new=$release
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The release never changes, so its build is kept.
kept=$root/build/releases/$released
if [[ ! -d $kept ]]; then
    mkdir -p "$kept.partial"
    git -C "$root" archive $released | tar -x -C "$kept.partial"
    mv "$kept.partial" "$kept"
fi
ln -s "$kept" "$scratch/source"
git -C "$root" diff --quiet --diff-filter=a $released -- tests/golden || fail "a golden file has changed"
cd "$scratch"
old=$kept/build
sources=$kept build "$old" -Dtests=disabled -Dprograms=enabled -Dbench=enabled

for example in source/examples/*; do
    compiler=cc
    [[ $example == *.cc ]] && compiler=c++
    $compiler "$example" -Isource/src/include -L"$old/src" -lsimsketch -o example
    LD_LIBRARY_PATH=$new/src ldd example | grep -F "$new/src/" >/dev/null || fail "the wrong library is loaded"
    diff <(LD_LIBRARY_PATH=$old/src ./example) <(LD_LIBRARY_PATH=$new/src ./example) || fail "$example prints something else"
    $compiler "$example" -I"$root/src/include" -Wall -Wextra -Werror -fsyntax-only
done

# same ARGUMENTS...: both tools succeed, and print the same.
same() {
    "$old/src/cli/simsketch" "$@" >old.out 2>/dev/null
    "$new/src/cli/simsketch" "$@" >new.out 2>/dev/null
    cmp old.out new.out || fail "simsketch $* prints something else"
}

awk 'BEGIN { for (i = 1; i <= 12000; i++) printf "%d%s", i * i % 101 % 7 + i % 3, i % 300 ? "," : "\n" }' >rows.csv
for method in gaussian rademacher countsketch countsketch-rotated srp srp-rademacher cssrp cssrp-rotated \
    mle flyhash minhash minhash-fast priority priority-weighted; do
    quietly "$old/src/cli/simsketch" sketch rows.csv --method $method --size 65 -o old.ssk
    quietly "$new/src/cli/simsketch" sketch rows.csv --like old.ssk -o new.ssk
    cmp old.ssk new.ssk || fail "$method gives other bytes"
    same search old.ssk rows.csv --top 3 --rerank rows.csv
done
same pairs rows.csv --threshold 0.8 --groups
for file in source/tests/golden/*.ssk; do
    same info "$file"
done

# Each table of the release must still be the start of today's, line by line.
quietly "$old/bench/simsketch-bench" run --dims 2000 --repetitions 2 --min-time 1e-4 --out fresh
for timings in fresh/timings.csv source/results/*/timings.csv source/results/*/*/timings.csv; do
    rm -rf again && cp -r "$(dirname "$timings")" again
    quietly "$new/bench/simsketch-bench" table again
    quietly "$new/bench/simsketch-bench" compare "$(dirname "$timings")" again --fail-slower 10
    for table in "$(dirname "$timings")"/speedup-*.csv; do
        columns=$(head -n 1 "$table" | tr , '\n' | wc -l)
        cut -d, -f"1-$columns" "again/$(basename "$table")" | cmp - "$table" || fail "$table has changed"
    done
done
