#ifndef marscut_source_geometry_moving_loop_h
#define marscut_source_geometry_moving_loop_h

#include <marscut/geometry/tracker.h>

#include <string>
#include <vector>

#include "parametric_curve.h"

namespace marscut::internal
{
  /** The markers of one loop during a step of the Tracker. */
  class MovingLoop
  {
  public:
    /** Start with the markers of loop @p number, none yet moved. */
    MovingLoop(const Boundary &boundary, const unsigned int number);

    /** The number of markers. */
    std::size_t
    n_markers() const
    {
      return markers.size();
    }

    /** Append the markers that have yet to move, and their sites. */
    void
    append_pending(std::vector<Point>        &points,
                   std::vector<BoundarySite> &sites) const;

    /** Where each marker is on the old spline. */
    std::vector<BoundarySite>
    origins() const;

    /** Read their images from @p next on. Throws RunError if one is not finite.
     */
    void
    accept_moved(std::vector<Point>::const_iterator &next);

    /** Compare the chords with the old ones, before any marker is added or
     * removed. */
    void
    measure_alignment();

    /** The mean cosine of the angle by which the chords have turned. */
    double
    get_alignment() const
    {
      return alignment;
    }

    /** Fix this step's bounds on the chords, and remove markers that are too
     * close. */
    void
    remove_crowded(const Tracker::AdditionalData &data);

    /** Decide which chords to divide, and return the number of new markers. */
    double
    plan_insertion();

    /** Add those markers, on the old spline. */
    void
    insert_planned();

    /** The longest chord in the last plan, over the longest allowed. */
    double
    get_stretching() const
    {
      return stretching;
    }

    /** The sum of the chords. */
    double
    polygon_length() const;

    /** The new spline. Throws RunError if markers coincide. */
    Spline
    fit(const bool keep_knot_spacings) const;

    /** The loop's name and place, for messages. */
    std::string
    describe() const;

    /** The loop's name and the place of its longest chord. */
    std::string
    describe_stretching() const;

  private:
    struct Marker
    {
      Point position;

      /** Where it is on the old spline. */
      double parameter;

      bool is_corner;
    };

    std::size_t
    after(const std::size_t i) const
    {
      return i + 1 < markers.size() ? i + 1 : 0;
    }

    BoundarySite
    origin(const Marker &marker) const;

    /** Plan to halve the chords beside markers at which the loop turns sharply.
     */
    void
    plan_for_turns();

    const Spline            &old_spline;
    SplinePath               old_path;
    unsigned int             number;
    std::string              name;
    std::vector<Marker>      markers;
    std::vector<std::size_t> pending;

    /** Into how many parts each chord is to be divided. */
    std::vector<double> n_parts;

    double longest_chord  = 0;
    double shortest_chord = 0;
    double largest_turn   = 0;
    double alignment      = 1;
    double stretching     = 0;
    Point  most_stretched;
  };
} // namespace marscut::internal

#endif
