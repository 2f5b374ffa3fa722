#ifndef marscut_output_sampler_h
#define marscut_output_sampler_h

#include <marscut/base/communicator.h>
#include <marscut/output/snapshot.h>

#include "picture.h"
#include "vtu.h"

namespace marscut::internal::Output
{
  /**
   * The Picture of a snapshot, whose VTU output @p piece on each rank gives the
   * ranges. Collective.
   */
  Picture
  sample_picture(const Snapshot     &snapshot,
                 const VtuPiece     &piece,
                 const Communicator &communicator);
} // namespace marscut::internal::Output

#endif
