#!/usr/bin/env bash
# Installs a one-node Slurm from Debian, starts it on loopback, runs test_slurm.py on it, and stops it.
# Run as root. Its configuration, key and state live in a temporary folder, apart from any of the machine's.
set -euo pipefail
cd "$(dirname "$0")/../.."
[ "$(id -u)" = 0 ] || { echo "Slurm's daemons need root: run this with sudo." >&2; exit 1; }

if ! { command -v slurmctld && command -v munged && command -v mpiexec; } >/dev/null; then
    apt-get update --quiet
    DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends slurm-wlm munge mpich
fi

home=$(mktemp -d)
chmod 755 "$home"
daemons=()
stop() {
    [ ${#daemons[@]} -lt 3 ] || timeout 20 scancel --user=root || true
    [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}" || true
    wait
    rm -rf "$home"
}
trap stop EXIT

# VENV names an environment that already has gtep, pytest, and the mpi and slurm extras.
if [ -z "${VENV:-}" ]; then
    VENV=$home/venv
    python3 -m venv "$VENV"
    "$VENV/bin/pip" install --quiet --constraint requirements-dev.lock ".[mpi,slurm]" pytest
fi

node=$(hostname --short)
mkdir "$home/state" "$home/spool"
export SLURM_CONF=$home/slurm.conf
cat > "$SLURM_CONF" <<CONF
ClusterName=gtep
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$home/munge.socket
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

# Snakemake's executor clears SLURM_CONF, and a client without it would search the network for a cluster.
mkdir "$home/bin"
for client in sacct sacctmgr sbatch scancel scontrol sinfo squeue srun sshare; do
    printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v $client)" > "$home/bin/$client"
    chmod +x "$home/bin/$client"
done
export PATH=$home/bin:$PATH

(umask 077; head --bytes=128 /dev/urandom > "$home/munge.key")
munged --foreground --socket="$home/munge.socket" --key-file="$home/munge.key" \
    --pid-file="$home/munged.pid" --seed-file="$home/munged.seed" > "$home/munged.log" 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S "$home/munge.socket" ] || sleep 0.2; done
slurmctld -D > "$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D > "$home/slurmd.log" 2>&1 &
daemons+=($!)

is_up() { [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }
for _ in $(seq 30); do is_up || sleep 1; done
is_up || { tail "$home"/*.log >&2; exit 1; }

GTEP_TEST_SLURM=1 "$VENV/bin/pytest" tests/pipeline/test_slurm.py "$@"
