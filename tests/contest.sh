#!/usr/bin/env bash
# The contestants that scripts/bench builds: revisions, compilers, and a user's own kernels.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

race() {
    rm -rf out
    "$root/scripts/bench" --dims 3000 --repetitions 2 --min-time 1e-5 --out out "$@" >printed.txt 2>&1
}

# expect FILE PATTERN
expect() {
    grep -qE -e "$2" "$1" || { cat "$1" >&2 && fail "$1 lacks: $2"; }
}

for released in f04b38f d6dfedf; do
    race --against $released --kernel rademacher,gaussian-8bit,hamming-topk || expect printed.txt 'no failure'
    expect out/timings.csv "^hamming-topk,scalar,1,3000,128,1,ok,.*,$released,"
    expect out/timings.csv "^gaussian-8bit,scalar,1,3000,128,1,skipped,.*does not have the method.*,$released,"
    expect out/timings.csv '^gaussian-8bit,scalar,1,3000,128,1,ok,.*,current,'
    expect out/speedup-builds.csv "^rademacher,scalar,1,3000,128,1,$released,[0-9]"
done

# Two threads of clang's OpenMP, inside a harness that has GCC's.
race --cc "gcc,$newest_clang" --kernel gaussian --threads 1,2 || expect printed.txt 'no failure'
expect out/machine.json "\"build_$newest_clang\": .*clang version"
expect out/machine.json '"build_gcc": .*GCC'
expect out/timings.csv "^gaussian,autovec,2,3000,128,1,ok,.*,$newest_clang,"

race --rival "$root/examples/rival/popcount.c" || expect printed.txt 'no failure'
expect out/speedup-builds.csv '^hamming,.*,current,[0-9].*,popcount$'

install_packages libgmp-dev
sed 's/#include "variant.h"/#include <gmp.h>\n&/
    s/(uint64_t)__builtin_popcount(a\[i\] ^ b\[i\])/mpn_popcount(\&(mp_limb_t){a[i] ^ b[i]}, 1)/' \
    "$root/examples/rival/popcount.c" >gmp.c
expect gmp.c mpn_popcount
race --rival gmp.c --link gmp --kernel hamming || expect printed.txt 'no failure'
expect out/speedup-builds.csv '^hamming,.*,current,[0-9].*,gmp$'

if race --rival "$root/examples/rival/popcount.c" --kernel signs || [[ -e out ]]; then
    fail "a rival was timed on cells that do not call it"
fi
expect printed.txt "no cell of this run calls the rival's hamming.distance"
expect printed.txt '^  hamming, with dim 1000000 and batch 1$'

sed 's/for (; i < bytes; i++)/for (; i + 1 < bytes; i++)/' "$root/examples/rival/popcount.c" >short.c
sed 's/i + 8 <= bytes/i < bytes/' "$root/examples/rival/popcount.c" >long.c
sed 's/count = 0/count = undeclared/' "$root/examples/rival/popcount.c" >broken.c
sed 's/return count;/return count + (bytes == 77);/' "$root/examples/rival/popcount.c" >once.c
echo 'int unrelated;' >unrelated.c
while read -r file message; do
    if race --rival "$file" || [[ -e out ]]; then
        fail "$file was timed"
    fi
    expect printed.txt "$message"
done <<'CASES'
short.c hamming.distance at size [0-9]+ .*result [0-9]+ is [0-9]+, where plain C has
once.c hamming.distance at size 77[^0-9]
long.c hamming.distance at size [0-9]+ .*(crashed|plain C has)
broken.c broken.c:[0-9]+:.*undeclared
unrelated.c defines no INSTALL
CASES
