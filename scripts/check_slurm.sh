#!/usr/bin/env bash
# Runs a job on a real one-node Slurm cluster, cancels one array task, submits again, and compares with a
# local run. Needs root on Debian. The cluster lives in its own network namespace and is stopped at the end.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
koopnet=${KOOPNET:-$root/target/release/koopnet}

if [[ ${1:-} != --isolated ]]; then
    if ! hash slurmctld slurmd sbatch munged ip 2>/dev/null; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            slurmctld slurmd slurm-client munge iproute2
    fi
    exec unshare --net bash "$0" --isolated
fi

work=$(mktemp -d)
daemons=()
stop() {
    local status=$?
    ((status == 0)) || tail -n 15 "$work"/*.log "$work"/*/slurm/*.log >&2 || true
    timeout 10 scancel --user=root 2>/dev/null || true
    for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
        kill "${daemons[index]}" 2>/dev/null && wait "${daemons[index]}" || true
    done
    rm -rf "$work"
    exit "$status"
}
trap stop EXIT

wait_until() {
    for _ in {1..600}; do
        "$@" && return
        sleep 0.2
    done
    echo "gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

# Slurm resolves no address unless some interface other than loopback has one.
ip link set lo up
# Not every kernel has dummy interfaces. A veth pair with both ends in here leads nowhere either.
ip link add cluster type dummy 2>/dev/null || { ip link add cluster type veth peer name other && ip link set other up; }
ip address add 192.0.2.1/32 dev cluster
ip link set cluster up

chmod 755 "$work"
mkdir "$work/state" "$work/spool"
host=$(hostname -s)
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=3
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=batch Nodes=ALL Default=YES State=UP
CONF
(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
wait_until test -S "$work/munge.socket"
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$work/$daemon.log" 2>&1 &
    daemons+=($!)
done
wait_until node_is_idle

cat "$root/configs/quickstart.toml" - >"$work/job.toml" <<CONF

[slurm]
partition = "batch"
time = "5:00"
memory = "500MB"
cpus = 1
# The loop holds one task back, so that it is surely cancelled before it has done its work.
setup = ['source ./activate', 'while [ "\${SLURM_ARRAY_TASK_ID:-}" = 2 ] && [ -e "$work/hold" ]; do sleep 0.2; done']
CONF
# As conda's does, this file fails if it sees any argument.
echo '[ $# = 0 ]' >"$work/activate"
cd "$work"
export SBATCH_PARTITION=absent
out="$work/it's a \"\$run\" at 100%j"
submit() { "$koopnet" submit job.toml --shards 5 --out "$out"; }
others_are_done() {
    queue_is_empty && { echo "the jobs ended early" >&2 && exit 1; }
    [[ $("$koopnet" status "$out") == *"24 of 30 nodes"* ]]
}

touch "$work/hold"
submit | tee submitted
wait_until others_are_done
grep "still queued" <<<"$(submit 2>&1 || true)"
scancel "$(awk '$1 == "fit" { print $3; exit }' "$work/submitted")_2"
wait_until queue_is_empty
test ! -e "$out/metrics.json"

rm "$work/hold"
submit | tee submitted
[[ $(awk '$2 == "job" { printf "%s ", $1 }' "$work/submitted") == "fit merge " ]]
wait_until queue_is_empty
"$koopnet" status "$out"
"$koopnet" run "$work/job.toml" --out "$work/local" --quiet >/dev/null
cmp "$out/edges.tsv" "$work/local/edges.tsv"
echo "The Slurm run matches the local run."

"$koopnet" generate job.toml --out data --quiet
printf 'library.degree = 1\nbench.seeds = 2\nslurm = { partition = "batch", max_running = 1 }\n' >grid.toml
"$koopnet" submit grid.toml --shards 2 --out grid --set data.path=data/data.csv
wait_until queue_is_empty
test -s grid/summary.csv
echo "A grid finds its data by a relative path."
