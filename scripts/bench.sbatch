#!/bin/sh
# Runs a bench as a Slurm job array, one shard for each task. The arguments are those of `cargo xtask bench`.
# Submit it from the project's root, on a file system that all nodes share:
#
#     cargo build --release -p xtask
#     job=$(sbatch --parsable --array=1-40 scripts/bench.sbatch alvarez-2.2 --full --data DIR)
#     sbatch --dependency="afterany:${job%%;*}" scripts/bench.sbatch alvarez-2.2 --full --data DIR
#
# On a federation, `--parsable` prints `id;cluster`, of which a dependency takes the id alone.
# The second job, which is no array, does any runs that are missing and writes the tables of the whole grid.
# After a cancel or a timeout, submit the same again: finished runs are skipped.
#
#SBATCH --job-name=robnet-bench
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=4G
#SBATCH --time=1-00:00:00
set -eu

xtask=${XTASK:-target/release/xtask}
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    # Each task knows only the range of its array, so a gap in it would leave shards undone.
    if [ $((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1)) -ne "$SLURM_ARRAY_TASK_COUNT" ]; then
        echo "error: --array must be one range without gaps, such as 1-40" >&2
        exit 2
    fi
    set -- "$@" --shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))/$SLURM_ARRAY_TASK_COUNT"
fi
exec "$xtask" bench "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}"
