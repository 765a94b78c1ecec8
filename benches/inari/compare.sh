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
    # The sides take turns and keep their best times, since a shared machine's speed drifts.
    rm -f target/inari.tsv target/boxwood.tsv
    for _ in 1 2 3 4 5 6 7 8; do
        target/native/release/inari >> target/inari.tsv
        target/plain/release/boxwood >> target/boxwood.tsv
    done
    echo "| Work | inari (ns) | Boxwood (ns) | Ratio |"
    echo "| --- | --- | --- | --- |"
    # Rows that differ only after a colon are compared with the same row of inari.
    awk -F '\t' '
        NR == FNR { if (!($1 in theirs) || $2 < theirs[$1]) theirs[$1] = $2; next }
        !($1 in ours) { order[++rows] = $1; ours[$1] = $2 }
        $2 < ours[$1] { ours[$1] = $2 }
        END {
            for (row = 1; row <= rows; row++) {
                name = work = order[row]
                sub(/:.*/, "", work)
                printf "| %s | %.2f | %.2f | %.3f |\n", name, theirs[work], ours[name], ours[name] / theirs[work]
            }
        }' target/inari.tsv target/boxwood.tsv
fi
