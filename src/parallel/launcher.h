/* What can be learnt about mpirun or srun without starting MPI. */
#ifndef PARALLEL_LAUNCHER_H
#define PARALLEL_LAUNCHER_H

#include <stdbool.h>

/* Whether a launcher has prepared this process for MPI. */
bool launcher_present(void);

/* Whether all ranks are known to share this node. */
bool launcher_uses_one_node(void);

/* Whether a launcher started this very process as a rank other than the first. One that a script
 * started is not such a copy, since the script may give each rank its own arguments; nor is any
 * with EMRIBANK_EVERY_RANK set. */
bool launcher_made_copy(void);

#endif
