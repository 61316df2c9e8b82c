#!/usr/bin/env bash
# Runs every grid in configs/paper. Run it again to resume. Usage: scripts/reproduce_paper.sh [OUT]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-runs/paper}

[[ -n ${KOOPNET:-} ]] || cargo build --release --manifest-path "$root/Cargo.toml"
for config in "$root"/configs/paper/*.toml; do
    name=$(basename "$config" .toml)
    printf '\n%s\n' "$name"
    "${KOOPNET:-$root/target/release/koopnet}" bench "$config" --out "$out/$name" --quiet
done
