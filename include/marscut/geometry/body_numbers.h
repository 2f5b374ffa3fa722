#ifndef marscut_geometry_body_numbers_h
#define marscut_geometry_body_numbers_h

#include <marscut/geometry/boundary.h>

#include <string>
#include <vector>

namespace marscut
{
  /**
   * The numbers by which the bodies of a moving Boundary are known. They start
   * at 1, and none is used twice. A Tracker keeps the order of the bodies, so
   * only a Reconnector changes them.
   */
  struct BodyNumbers
  {
    /** Which numbers became which. Both lists are in rising order. */
    struct Change
    {
      /** The bodies that took part. */
      std::vector<unsigned int> before;

      /** The bodies that they became. */
      std::vector<unsigned int> after;

      /** A sentence such as "Bodies 1 and 2 become body 3.", or nothing. */
      std::string
      describe() const;
    };

    /** Number the bodies of a @p boundary from 1. */
    explicit BodyNumbers(const Boundary &boundary = {});

    /**
     * Go from the boundary @p before an event to that @p after it. The bodies
     * whose markers have changed get new numbers, unless they are as many as
     * they were: then each has the number of the nearest.
     */
    Change
    follow(const Boundary &before, const Boundary &after);

    /** The number of each of Boundary::bodies(). */
    std::vector<unsigned int> of_body;

    /** The greatest number so far. */
    unsigned int last = 0;
  };
} // namespace marscut

#endif
