#ifndef marscut_run_application_h
#define marscut_run_application_h

#include <marscut/run/simulation.h>

namespace marscut
{
  /**
   * The whole main() of an application: start MPI unless that is done, read the
   * command line and the parameter file, and execute @p simulation.
   *
   * @return The exit status: 0 if the run finished, 2 for bad input, 3 if it
   * could not go on, and 128 plus a signal's number after a checkpoint.
   */
  int
  run_application(Simulation &simulation, int argc, char **argv);
} // namespace marscut

#endif
