#!/usr/bin/env bash
# Makes a consensus on a Slurm cluster: an array of fits, and then a job that combines them.
#
#     consensus.sh RUNS DIR FILE -rank R [other flags of klnmf consensus]
#
# DIR then holds what "klnmf consensus -runs RUNS -out DIR" would write. It and FILE must be
# on a shared file system, and klnmf on the PATH. Set SBATCH_PARTITION, SBATCH_TIMELIMIT and
# the like as your site needs. It prints the last job's number.
#
# CORES is what each job asks for. The default is 1, as whole fits share a cluster best.
# TASKS limits the array, whose tasks then make several fits each. The default is 1000,
# which is within Slurm's usual MaxArraySize.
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
cores=${CORES:-1} tasks=${TASKS:-1000}
need_number CORES "$cores"
need_number TASKS "$tasks"
((cores >= 1 && tasks >= 1)) || refuse "CORES and TASKS must be at least 1"
tasks=$((tasks < runs ? tasks : runs))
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

# job writes a script that has this one's variables. They do not go as arguments, of which sbatch would drop a lone colon.
job() {
	printf '#!/usr/bin/env bash\nset -e\n'
	declare -p dir runs tasks seed starts fit combine
	cat
}

fits=$(job <<'JOB' | sbatch --parsable --cpus-per-task="$cores" --array="0-$((tasks - 1))" --output="$logs/runs/%a.log"
for ((run = SLURM_ARRAY_TASK_ID; run < runs; run += tasks)); do
	klnmf fit -seed $((seed + run * starts)) -starts "$starts" -threads "$SLURM_CPUS_ON_NODE" -out "$dir/runs/$run" "${fit[@]}"
done
JOB
)
job <<'JOB' | sbatch --parsable --cpus-per-task="$cores" --dependency="afterok:${fits%;*}" --kill-on-invalid-dep=yes --output="$logs/consensus.log"
exec klnmf consensus -threads "$SLURM_CPUS_ON_NODE" -out "$dir" "${combine[@]}" "$dir"/runs/*/
JOB
