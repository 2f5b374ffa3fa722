#ifndef marscut_run_records_h
#define marscut_run_records_h

#include <marscut/physics/registry.h>

#include <set>

namespace marscut::internal
{
  /** What a Run remembers from step to step, beside the Stepper's State. */
  struct Records
  {
    /** The numbers of the physics after the last accepted step. */
    Registry::Numbers physics;

    /** The sum of tau |u - u_h|_1^2 over the solved steps. */
    double h1_error_square = 0;

    /** What the user's postprocessors made of the solution. */
    Statistics postprocessor_columns;

    double snapshot_time       = -1;
    bool   warned_of_curvature = false;

    /** The other topics that the user has been warned of. */
    std::set<std::string> warnings;
  };
} // namespace marscut::internal

#endif
