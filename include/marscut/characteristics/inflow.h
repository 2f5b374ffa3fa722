#ifndef marscut_characteristics_inflow_h
#define marscut_characteristics_inflow_h

#include <marscut/base/batch_function.h>
#include <marscut/base/point_cloud.h>
#include <marscut/geometry/box.h>

namespace marscut
{
  /**
   * The past of what flows in through the walls. A polynomial that is continued
   * upstream grows without bound, so a point that has just entered is traced
   * back along the wall's own formula, which gives its values too. Where that
   * holds on the wall alone, the point takes its value at the time and place of
   * entry, continued back by $Du/Dt$. Where a wall has no formula, a foot
   * beyond it takes the values on the wall.
   */
  struct Inflow
  {
    /** What a wall says of one field. */
    struct Known
    {
      /** The field's place in the History. */
      unsigned int first_component;

      /** Its values. */
      BatchFunction function;
    };

    /** The walls. */
    Box box;

    /** The flow. If it is empty, the first of a wall's #values is the velocity.
     */
    BatchFunction flow;

    /** For each wall, the fields that are known upstream of it, in order. */
    std::array<std::vector<Known>, n_walls> values = {};

    /** For each wall, the fields that are known only on it. */
    std::array<std::vector<Known>, n_walls> profiles = {};

    /** Points that have entered since the last step. */
    struct Arrivals
    {
      /** Their numbers, in rising order for each wall. */
      std::vector<std::size_t> numbers;

      /** For each point, time after time, the position and then the components
       * up to the last that is known. The others are not numbers. */
      std::vector<std::vector<double>> pasts;
    };

    /**
     * Those of the @p points on one side that were beyond a wall at `times[1]`,
     * and their past. The points are at `times[0]`, and the times fall.
     */
    Arrivals
    find_arrivals(const PointCloud          &points,
                  const bool                 inside,
                  const std::vector<double> &times) const;

    /** The entry of a point through a wall that has a profile. */
    struct Entry
    {
      /** The point's number. */
      std::size_t number;

      /** The time of the entry. */
      double time;

      /** Its place. */
      Point place;

      /** The wall's inward normal. */
      Point inward;

      /** The place of the profile's field in the History. */
      unsigned int first_component;

      /** The profile there and then. */
      std::vector<double> values;
    };

    /** The entries of @p points at `times[0]` that had these @p feet at
     * `times[1]`. */
    std::vector<Entry>
    find_entries(const PointCloud          &points,
                 const PointCloud          &feet,
                 const bool                 inside,
                 const std::vector<double> &times) const;

    /** The @p points, put back on the walls that they are beyond. */
    PointCloud
    confine(PointCloud points) const;
  };
} // namespace marscut

#endif
