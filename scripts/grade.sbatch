#!/usr/bin/env bash
# Grades one shard of a folder for each task of a Slurm job array. From a workspace that all nodes see:
#
#   sbatch --wait --array=1-8 scripts/grade.sbatch class/ --problem fish
#   judge report shard-*.json
#
# The arguments go to `judge run`. SHARDS gives the total when only some tasks are run again.
#SBATCH --job-name=judge
#SBATCH --cpus-per-task=1
#SBATCH --output=shard-%a.log
set -u

shard="$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_MAX}"
judge run "$@" --shard "$shard" --jobs "${SLURM_CPUS_PER_TASK:-1}" --json >"shard-$SLURM_ARRAY_TASK_ID.json"
# Status 1 only means that some solution did not get full marks.
[ $? -le 1 ]
