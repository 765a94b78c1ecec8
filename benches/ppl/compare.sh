#!/bin/sh
# Compares polyhedra with PPL. It needs g++ and Debian's libppl-dev.
#   compare.sh agree [CASES]    the results on random cases
#   compare.sh time [SECONDS]   the times on box-like polyhedra, with a limit for each case
set -eu
cd "$(dirname "$0")"
mkdir -p target
g++ -O2 -o target/oracle oracle.cc -lppl -lgmpxx -lgmp
cargo run --release --quiet --target-dir target -- target/oracle "$@"
