#!/usr/bin/env bash
# Checks that a run may stop under Open MPI and go on under MPICH, with the checksum of an unbroken
# run, and that the wrong launcher is refused: scripts/test-mpich.sh OPENMPI_BINARY MPICH_BINARY
set -euo pipefail
# shellcheck source=scripts/testing.sh
source "$(dirname "$0")/testing.sh"

openmpi=$1 mpich=$2
short=(run demo --quiet --set time.end=0.1 --set output.pictures=false)
export HYDRA_IFACE=lo UCX_TLS=self,sm

[[ $("$mpich" version) == *MPICH* ]] || fail "$mpich was not built with MPICH"

"$openmpi" "${short[@]}" --out "$scratch/unbroken"
exits 75 "$openmpi" "${short[@]}" --out "$scratch/moved" --set time.max_steps=2
mpirun.mpich -n 2 "$mpich" "${short[@]}" --out "$scratch/moved" --restart auto
[[ $(checksum "$scratch/moved") == "$(checksum "$scratch/unbroken")" ]] || fail "the checksums differ"

exits 1 mpirun.mpich -n 2 "$openmpi" cases 2>"$scratch/message"
grep -q 'use the mpirun of Open MPI' "$scratch/message" || fail "no advice about the launcher: $(cat "$scratch/message")"
echo "ok: MPICH"
