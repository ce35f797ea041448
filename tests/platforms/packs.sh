#!/usr/bin/env bash
# Unpacks each archive in a root that holds nothing else, not even /proc, and uses it there.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
install_packages qemu-user-static

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

inside() {
    env -i "$(command -v unshare)" --map-root-user --root "$empty" "${emulator[@]}" "/$1" "${@:2}"
}

for cpu in x86_64 aarch64; do
    empty=$scratch/$cpu emulator=()
    mkdir "$empty"
    tar -xf "$("$root/scripts/pack" $cpu)" -C "$empty" --strip-components=1
    if [[ $(uname -m) != "$cpu" ]]; then
        cp "$(command -v "qemu-$cpu-static")" "$empty/qemu"
        emulator=(/qemu)
    fi
    cd "$empty"
    quick=(--dims 2000 --size 32 --repetitions 3 --min-time 1e-5)
    quietly inside simsketch-bench run "${quick[@]}" --out kernels
    grep -q '^minhash,scalar,1,2000,32,1,ok,' kernels/timings.csv || fail "$cpu: the sweep has no times"
    quietly inside simsketch-bench run --suite methods "${quick[@]}" --out methods
    grep -q '^cbe,.*,skipped,.*-Dfftw=enabled' methods/timings.csv || fail "$cpu: cbe is not skipped"
    quietly inside simsketch-bench table kernels
    [[ $(grep -c Emulated kernels/report.md) == "${#emulator[@]}" ]] || fail "$cpu: emulation is misreported"

    cp -r "$root/tests/golden/results" "$root/tests/golden/srp.ssk" .
    quietly inside simsketch-bench compare results kernels
    printf '\377\3761\000,\0002\000\n\0003\000,\0005\000\n\000' >utf16.csv
    quietly inside simsketch sketch utf16.csv --method gaussian --size 50 -o rows.ssk
    inside simsketch search rows.ssk utf16.csv --top 1 | grep -x '1,1,1,0,0' >/dev/null || fail "$cpu: search is wrong"
    inside simsketch info srp.ssk | grep -x method,srp >/dev/null || fail "$cpu: a golden file does not open"
done

cmp "$scratch"/{x86_64,aarch64}/rows.ssk || fail "the two architectures give different bytes"
cp -r "$scratch/x86_64/kernels" x86
inside simsketch-bench compare x86 kernels 2>/dev/null >compared.md
grep -q 'Emulated' compared.md || fail "compare does not mark the emulated side"
grep -q 'Best ISA against best ISA' compared.md || fail "the two folders do not meet"
