#!/bin/sh
# Builds inari for this processor and Boxwood with no flags, then times the same work on both.
# Needs m4. `compare.sh build` and `compare.sh run` do one half each.
set -eu
cd "$(dirname "$0")"

if [ "${1:-}" != run ]; then
    RUSTFLAGS="" cargo build --quiet --release --bin boxwood --target-dir target/plain
    RUSTFLAGS="-C target-cpu=native" cargo build --quiet --release --bin inari --features inari \
        --target-dir target/native
fi
if [ "${1:-}" != build ]; then
    target/native/release/inari > target/inari.tsv
    target/plain/release/boxwood > target/boxwood.tsv
    echo "| Work | inari (ns) | Boxwood (ns) | Ratio |"
    echo "| --- | --- | --- | --- |"
    # Rows that differ only after a colon are compared with the same row of inari.
    awk -F '\t' '{ work = $1; sub(/:.*/, "", work) }
        NR == FNR { theirs[work] = $2; next }
        { printf "| %s | %.2f | %.2f | %.3f |\n", $1, theirs[work], $2, $2 / theirs[work] }' \
        target/inari.tsv target/boxwood.tsv
fi
