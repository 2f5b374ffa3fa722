#ifndef marscut_characteristics_displacement_map_h
#define marscut_characteristics_displacement_map_h

#include <marscut/characteristics/flow_map.h>
#include <marscut/space/cell_field.h>

namespace marscut
{
  /**
   * The flow map $X(y) = y + w(y)$ of a $Q_k$ displacement $w$ on the old time
   * level. It is inverted by Newton's method, started from the nearest image of
   * a point of the old domain: so feet may lie many cells away, and a thin
   * spiral's other arm is not mistaken for the right one. Near a gap, the foot
   * must lie in the part whose polynomial was inverted, or other starts are
   * tried. Markers move with the level's first side.
   */
  class DisplacementMap : public FlowMap
  {
  public:
    /**
     * The map of a @p displacement with two components. Beyond the walls of the
     * @p box it is that on the wall, since a polynomial would fold there.
     */
    explicit DisplacementMap(CellField displacement, const Box &box = {});

    void
    move_markers(std::vector<Point> &markers) const override;

    void
    push_forward_on(const Side           side,
                    PointCloud          &points,
                    std::vector<double> &weights) const override;

    PointCloud
    pull_back_on(const Side        side,
                 const PointCloud &points,
                 const TimeLevel  &level) const override;

  private:
    CellField displacement;
    Box       box;
  };
} // namespace marscut

#endif
