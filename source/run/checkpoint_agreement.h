#ifndef marscut_run_checkpoint_agreement_h
#define marscut_run_checkpoint_agreement_h

#include <marscut/physics/problem.h>

#include "checkpoint_record.h"

namespace marscut::internal
{
  /**
   * What a checkpoint must agree with: the @p program, the names of the
   * @p fields, the canonical value of each entry, its text for a resumed run
   * that leaves it out, and the entries that were left at their defaults.
   */
  CheckpointRecord
  make_identity(const std::string &program,
                const Fields      &fields,
                const Parameters  &parameters);

  /**
   * Give each entry that the @p parameters leave out its value in @p shared, if
   * that is a checkpoint of this @p program. So no run changes with a default.
   *
   * @return A sentence for each entry that is changed.
   */
  std::vector<std::string>
  keep_stored_values(const CheckpointRecord &shared,
                     const std::string      &program,
                     Parameters             &parameters);

  /**
   * Check that the run that wrote @p shared may go on as @p problem.
   *
   * @return What to add to the checkpoint's cell indices, if the box has moved.
   * @throws InputError that names each entry of @p parameters that differs.
   */
  NonMatching::CellIndex
  require_agreement(const CheckpointRecord &shared,
                    const CheckpointRecord &identity,
                    Parameters             &parameters,
                    const Problem          &problem);
} // namespace marscut::internal

#endif
