#!/usr/bin/env bash
# Prints how many ranks this machine can run at full speed: its cores, not its hardware threads.
set -euo pipefail

# nproc knows this process's share of the machine, but would also obey OpenMP's variables.
allowed=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
cores=$(lscpu --parse=SOCKET,CORE 2>/dev/null | sort -u | grep -vc '^#') || cores=$allowed
echo $((cores < allowed ? cores : allowed))
