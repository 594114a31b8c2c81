#!/bin/bash
# One shard of an experiment for each task of a SLURM job array:
#
#   sbatch examples/cluster/slurm_array.sh CONFIG [OPTIONS OF im run]
#
# Submit it again to resume. To repeat only some tasks, or where the array is not a plain range,
# give the number of shards: SHARDS=8 sbatch --array=2,5 ...
#
#SBATCH --job-name=im
#SBATCH --array=0-7
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=04:00:00
set -euo pipefail

config=${1:?give the config: sbatch slurm_array.sh CONFIG}
task=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch, as a job array}
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

# Tasks 0 to N-1 and 1 to N both cover every shard. IM is the command, if it is not on the PATH.
# With exec, the SIGTERM at the time limit reaches im itself.
exec "${IM:-im}" run "$config" --shard "$((task % shards))/$shards" "${@:2}"
