# shellcheck shell=bash disable=SC2034
# What differs from one cluster to the next. Both batch scripts read it, with this folder in $here.

# module load gcc openmpi hdf5 gsl fftw

# The program: $EMRIBANK, or else the one built beside this folder, or else the one on the PATH.
program=${here:?}/../build/emribank
[[ -x $program ]] || program=emribank
program=${EMRIBANK:-$program}

# What starts the ranks; `srun --mpi=list` shows what a cluster offers. If none works: (mpirun)
launcher=(srun --mpi=pmix --kill-on-bad-exit)

# A job that has been restarted so often stops requeueing itself.
max_requeues=200
