#ifndef marscut_non_matching_location_h
#define marscut_non_matching_location_h

#include <deal.II/base/config.h>

DEAL_II_NAMESPACE_OPEN
namespace NonMatching
{
  // Its enumerators are in <deal.II/non_matching/mesh_classifier.h>, which is
  // slow to compile.
  enum class LocationToLevelSet;
} // namespace NonMatching
DEAL_II_NAMESPACE_CLOSE

namespace marscut::NonMatching
{
  /** Where a cell or a face lies: inside, outside or intersected. */
  using LocationToLevelSet = dealii::NonMatching::LocationToLevelSet;
} // namespace marscut::NonMatching

#endif
