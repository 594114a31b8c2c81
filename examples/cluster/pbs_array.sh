#!/bin/bash
# One shard of an experiment for each task of a PBS job array:
#
#   qsub -V -J 0-7 -v CONFIG=experiment.yaml,SHARDS=8 examples/cluster/pbs_array.sh
#
# PBS does not tell a task how many there are, so SHARDS must be the size of the array. Add
# OUT=DIR for another results folder. Submit it again to resume. Under Torque, write -t for -J,
# and nodes=1:ppn=4,mem=4gb for the select line.
#
#PBS -N im
#PBS -l select=1:ncpus=4:mem=4gb
#PBS -l walltime=04:00:00
set -euo pipefail

: "${CONFIG:?give the config: qsub -v CONFIG=...}" "${SHARDS:?give the array size: qsub -v SHARDS=...}"
task=${PBS_ARRAY_INDEX:-${PBS_ARRAYID:?submit this script with qsub, as a job array}}
cores=${NCPUS:-${PBS_NUM_PPN:-1}}
cd "${PBS_O_WORKDIR:-.}"

# Tasks 0 to N-1 and 1 to N both cover every shard. IM is the command, if it is not on the PATH.
# With exec, the SIGTERM at the time limit reaches im itself.
exec "${IM:-im}" run "$CONFIG" --shard "$((task % SHARDS))/$SHARDS" --jobs "$cores" ${OUT:+--out "$OUT"}
