#!/usr/bin/env bash
# Makes a consensus on a Slurm cluster: an array of fits, and then a job that combines them.
#
#     consensus.sh RUNS DIR FILE -rank R [-resample] [flags that fit and consensus share]
#
# DIR then holds what "klnmf consensus -runs RUNS -out DIR" would write. It and FILE must be
# on a shared file system, and klnmf on the PATH. Set SBATCH_PARTITION, SBATCH_TIMELIMIT and
# the like as your site needs. It prints the last job's number.
set -euo pipefail
runs=$1 dir=$2
shift 2
mkdir -p "$dir"
mkdir "$dir/runs" # fails if it exists, so that no earlier run is mixed in

fits=$(sbatch --parsable --array="0-$((runs - 1))" --output="$dir/runs/%a.log" /dev/stdin "$dir" "$@" <<'JOB'
#!/bin/sh
dir=$1; shift
exec klnmf fit -seed "$SLURM_ARRAY_TASK_ID" -threads "$SLURM_CPUS_ON_NODE" -out "$dir/runs/$SLURM_ARRAY_TASK_ID" "$@"
JOB
)
sbatch --parsable --dependency="afterok:${fits%;*}" --kill-on-invalid-dep=yes --output="$dir/consensus.log" /dev/stdin "$dir" "$@" <<'JOB'
#!/bin/sh
dir=$1; shift
exec klnmf consensus -threads "$SLURM_CPUS_ON_NODE" -out "$dir" -report "$dir/report.html" "$@" "$dir"/runs/*/
JOB
