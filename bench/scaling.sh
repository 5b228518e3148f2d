#!/usr/bin/env bash
# Runs a scaling sweep, and leaves scaling_MODE.csv and scaling_MODE.png in $OUT.
#
#   bench/scaling.sh strong|amr|weak RANKS CELLS [flags of `amrns-mpi bench scaling`]
#   bench/scaling.sh strong 1,2,4 512
#   LAUNCHER="srun --mpi=pmix -n" bench/scaling.sh weak 1,16,256 256 --steps 50
#
# CELLS counts the cells across level 0; for weak scaling, across each rank's square.
# LAUNCHER gets the rank count appended. AMRNS names the binary.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^(strong|amr|weak)$ || ! $2 =~ ^[1-9][0-9]*(,[1-9][0-9]*)*$ ]]; then
	echo "usage: $0 strong|amr|weak RANKS CELLS [flags], such as: $0 strong 1,2,4 512" >&2
	exit 2
fi
mode=$1 cells=$3 out=${OUT:-out/bench}
IFS=, read -ra counts <<<"$2"
read -ra launcher <<<"${LAUNCHER:-mpirun -n}"
shift 3

rm -f "$out/scaling_$mode.csv"
for ranks in "${counts[@]}"; do
	echo "$mode scaling: $ranks ranks" >&2
	table=$("${launcher[@]}" "$ranks" "${AMRNS:-amrns-mpi}" bench scaling "$mode" --cells "$cells" --out "$out" "$@")
done
echo "$table"
