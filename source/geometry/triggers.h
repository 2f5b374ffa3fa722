#ifndef marscut_source_geometry_triggers_h
#define marscut_source_geometry_triggers_h

#include <marscut/geometry/reconnector.h>

#include <vector>

#include "approaches.h"

namespace marscut::internal
{
  /** A narrow place, and what would happen there. */
  struct Trigger
  {
    Approach                 approach;
    Reconnector::Event::Kind kind;

    /** The wall at which it is, if any. */
    std::optional<unsigned int> wall = {};

    /** The loops to remove. If there are none, close_up() makes bridges. */
    std::vector<unsigned int> loops = {};

    /** Whether the material can pass that wall there. */
    bool is_at_outlet = false;

    /** Whether it is only a sharp bend. */
    bool is_bend = false;

    /** Whether the second id is that of a solid. */
    bool is_on_solid = false;
  };

  /** The places that are narrower than @p distance, the most urgent first. */
  std::vector<Trigger>
  find_triggers(const Boundary                    &boundary,
                const double                       distance,
                const Reconnector::AdditionalData &data);
} // namespace marscut::internal

#endif
