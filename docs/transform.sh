#!/usr/bin/env bash
# Finds W for many files of rows on a Slurm cluster, as a job array.
#
#     transform.sh MODEL DIR SHARD... [-- other flags of klnmf transform]
#
# The k-th shard, counted from 0, gets DIR/k/W.csv, and DIR/shards.txt lists which is which. All the files
# must be on a shared file system, and klnmf on the PATH. Set SBATCH_PARTITION, SBATCH_TIMELIMIT and the
# like as your site needs. It prints the array's number.
#
# CORES is what each job asks for, by default 1. TASKS limits the array, whose tasks then take several
# shards each. The default is 1000, which is within Slurm's usual MaxArraySize.
set -euo pipefail

refuse() {
	echo "transform.sh: $*" >&2
	exit 2
}

(($# >= 3)) || refuse "want MODEL DIR SHARD... and, after --, flags"
model=$1 dir=$2 shards=()
shift 2
[[ -e $model ]] || refuse "there is no model $model"
while (($#)) && [[ $1 != -- ]]; do
	[[ -f $1 || -d $1 ]] || refuse "$1 is no file or folder that every job could read; flags go after --"
	shards+=("$1")
	shift
done
((${#shards[@]})) || refuse "want at least one SHARD"
flags=("${@:2}")
for flag in "${@:2}"; do
	[[ ! $flag =~ ^--?(model|out)(=|$) ]] || refuse "MODEL and DIR take the place of -model and -out"
done
cores=${CORES:-1} tasks=${TASKS:-1000}
[[ $cores =~ ^[1-9][0-9]{0,8}$ && $tasks =~ ^[1-9][0-9]{0,8}$ ]] || refuse "CORES and TASKS must be whole numbers from 1 up"
tasks=$((tasks < ${#shards[@]} ? tasks : ${#shards[@]}))
[[ $dir != *\\* ]] || refuse "DIR cannot have a backslash, which sbatch would drop from the names of the logs"
[[ ! -e $dir ]] || refuse "$dir exists, and its files could pass for this run's"

mkdir -p "$dir"
for k in "${!shards[@]}"; do
	printf '%d\t%s\n' "$k" "${shards[k]}"
done >"$dir/shards.txt"

# The job gets this script's variables in its text. As arguments, sbatch would drop a lone colon.
{
	printf '#!/usr/bin/env bash\nset -e\n'
	declare -p model dir shards flags tasks
	cat <<'JOB'
for ((k = SLURM_ARRAY_TASK_ID; k < ${#shards[@]}; k += tasks)); do
	GOMAXPROCS=$SLURM_CPUS_ON_NODE klnmf transform -model "$model" -out "$dir/$k" "${flags[@]}" "${shards[k]}"
done
JOB
} | sbatch --parsable --cpus-per-task="$cores" --array="0-$((tasks - 1))" --output="${dir//%/%%}/%a.log"
