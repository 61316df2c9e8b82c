#!/usr/bin/env bash
# Installs the peers from PyPI, builds koopnet, and measures both in one run. Tables go to standard output.
# Usage: scripts/benchmark.sh speed|defaults|accuracy|equations|studies|analysis [--dream4 FOLDER] [--small FILE...] [--sets FOLDER...]
#        [--earlier PROGRAM] [--only PART...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
study=${1:?say speed, defaults, accuracy, equations, studies or analysis}
venv=${KOOPNET_VENV:-$root/target/venv}

[[ -x $venv/bin/python ]] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet -r "$root/scripts/requirements-peers.txt"
[[ -n ${KOOPNET:-} ]] || cargo build --release --manifest-path "$root/Cargo.toml"
exec "$venv/bin/python" "$root/scripts/$study.py" "${@:2}"
