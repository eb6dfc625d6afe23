#!/usr/bin/env bash
# Makes a consensus on a Slurm cluster: an array of fits, and then a job that combines them.
#
#     consensus.sh RUNS DIR FILE -rank R [other flags of klnmf consensus]
#
# DIR then holds what "klnmf consensus -runs RUNS -out DIR" would write. It and FILE must be
# on a shared file system, and klnmf on the PATH. Set SBATCH_PARTITION, SBATCH_TIMELIMIT and
# the like as your site needs. It prints the last job's number.
set -euo pipefail

refuse() {
	echo "consensus.sh: $*" >&2
	exit 2
}

# Longer numbers could overflow the shell's arithmetic, and a leading zero would mean octal.
need_number() { [[ $2 =~ ^(0|[1-9][0-9]{0,8})$ ]] || refuse "$1 must be a whole number of up to nine digits"; }

(($# >= 3)) || refuse "want RUNS DIR FILE and flags"
runs=$1 dir=$2 file=$3
shift 3
need_number RUNS "$runs"
((runs >= 2)) || refuse "RUNS must be at least 2"
[[ $dir != *\\* ]] || refuse "DIR cannot have a backslash, which sbatch would drop from the names of the logs"
[[ -f $file || -d $file ]] || refuse "$file is no file or folder that every job could read"

# The start is the fits' affair, and the report and the topic form the last job's. All else goes to both.
seed=0 starts=1 fit=("$file") combine=("$file" -report "$dir/report.html")
while (($#)); do
	if [[ ! $1 =~ ^--?(seed|starts|init|h0|h0-flags|fix-h|report|shrink|min-volume|runs|out)(=(.*))?$ ]]; then
		[[ $1 =~ ^--?topics(=|$) ]] || fit+=("$1")
		combine+=("$1")
		shift
		continue
	fi
	name=${BASH_REMATCH[1]} value=${BASH_REMATCH[3]}
	if [[ -z ${BASH_REMATCH[2]} ]]; then
		(($# > 1)) || refuse "-$name needs a value"
		shift
		value=$1
	fi
	shift
	case $name in
	seed)
		need_number -seed "$value"
		seed=$value
		;;
	starts)
		need_number -starts "$value"
		starts=$value
		;;
	init | h0 | h0-flags | fix-h) fit+=("-$name=$value") ;;
	report) combine+=("-report=$value") ;;
	shrink | min-volume)
		[[ $value != auto ]] || refuse "with -$name auto each job would choose its own value; give the one that klnmf fit -$name auto prints"
		fit+=("-$name=$value") combine+=("-$name=$value")
		;;
	runs | out) refuse "RUNS and DIR take the place of -runs and -out" ;;
	esac
done

mkdir -p "$dir"
mkdir "$dir/runs" # fails if it exists, so that no earlier run is mixed in

logs=${dir//%/%%} # sbatch would expand a % in the name of a log

fits=$(sbatch --parsable --array="0-$((runs - 1))" --output="$logs/runs/%a.log" /dev/stdin "$dir" "$seed" "$starts" "${fit[@]}" <<'JOB'
#!/bin/sh
dir=$1 seed=$2 starts=$3 run=$SLURM_ARRAY_TASK_ID
shift 3
exec klnmf fit -seed $((seed + run * starts)) -starts "$starts" -threads "$SLURM_CPUS_ON_NODE" -out "$dir/runs/$run" "$@"
JOB
)
sbatch --parsable --dependency="afterok:${fits%;*}" --kill-on-invalid-dep=yes --output="$logs/consensus.log" /dev/stdin "$dir" "${combine[@]}" <<'JOB'
#!/bin/sh
dir=$1
shift
exec klnmf consensus -threads "$SLURM_CPUS_ON_NODE" -out "$dir" "$@" "$dir"/runs/*/
JOB
