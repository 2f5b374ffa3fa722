#include <marscut/geometry/body_numbers.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace marscut
{
  namespace
  {
    using MarkerSet = std::vector<std::pair<double, double>>;

    /** The markers of some @p loops that are on no wall, in sorted order. */
    MarkerSet
    markers_off_walls(const Boundary                  &boundary,
                      const std::vector<unsigned int> &loops)
    {
      MarkerSet set;
      for (const unsigned int l : loops)
        {
          const std::vector<Point> &markers = boundary.loop(l).get_markers();
          const unsigned int        n       = boundary.loop(l).n_segments();
          for (unsigned int i = 0; i < n; ++i)
            if (!is_wall(boundary.boundary_id(l, i)) &&
                !is_wall(boundary.boundary_id(l, (i + n - 1) % n)))
              set.emplace_back(markers[i][0], markers[i][1]);
        }
      std::sort(set.begin(), set.end());
      return set;
    }



    /** "1", "1 and 2" or "1, 2 and 3". */
    std::string
    list_numbers(const std::vector<unsigned int> &numbers)
    {
      std::string text = std::to_string(numbers[0]);
      for (std::size_t i = 1; i < numbers.size(); ++i)
        text += (i + 1 < numbers.size() ? ", " : " and ") +
                std::to_string(numbers[i]);
      return text;
    }
  } // namespace



  std::string
  BodyNumbers::Change::describe() const
  {
    if (before.empty())
      return after.empty() ? "" : "New bodies: " + list_numbers(after) + ".";
    const bool        is_one = before.size() == 1;
    const std::string subject =
      (is_one ? "Body " : "Bodies ") + list_numbers(before);
    if (after.empty())
      return subject + (is_one ? " is gone." : " are gone.");
    if (after == before)
      return subject + (is_one ? " keeps its number." : " keep their numbers.");
    return subject + (is_one ? " becomes " : " become ") +
           (after.size() == 1 ? "body " : "bodies ") + list_numbers(after) +
           ".";
  }



  BodyNumbers::BodyNumbers(const Boundary &boundary)
    : of_body(boundary.bodies().size())
    , last(static_cast<unsigned int>(of_body.size()))
  {
    std::iota(of_body.begin(), of_body.end(), 1U);
  }



  BodyNumbers::Change
  BodyNumbers::follow(const Boundary &before, const Boundary &after)
  {
    const auto old_bodies = before.bodies();
    const auto new_bodies = after.bodies();
    AssertDimension(old_bodies.size(), of_body.size());

    std::multimap<MarkerSet, std::size_t> unmatched;
    for (std::size_t b = 0; b < old_bodies.size(); ++b)
      unmatched.emplace(markers_off_walls(before, old_bodies[b]), b);

    std::vector<unsigned int> numbers(new_bodies.size());
    std::vector<std::size_t>  changed;
    for (std::size_t b = 0; b < new_bodies.size(); ++b)
      if (const auto same =
            unmatched.find(markers_off_walls(after, new_bodies[b]));
          same != unmatched.end())
        {
          numbers[b] = of_body[same->second];
          unmatched.erase(same);
        }
      else
        changed.push_back(b);

    Change                        change;
    std::map<unsigned int, Point> centroids;
    for (const auto &[markers, b] : unmatched)
      centroids[of_body[b]] = before.subset(old_bodies[b]).centroid();
    for (const auto &[number, centroid] : centroids)
      change.before.push_back(number);

    for (const std::size_t b : changed)
      if (changed.size() == change.before.size())
        {
          const Point centroid = after.subset(new_bodies[b]).centroid();
          const auto  nearest =
            std::min_element(centroids.begin(),
                             centroids.end(),
                             [&](const auto &one, const auto &other) {
                               return centroid.distance(one.second) <
                                      centroid.distance(other.second);
                             });
          numbers[b] = nearest->first;
          centroids.erase(nearest);
        }
      else
        numbers[b] = ++last;

    for (const std::size_t b : changed)
      change.after.push_back(numbers[b]);
    std::sort(change.after.begin(), change.after.end());
    of_body = std::move(numbers);
    return change;
  }
} // namespace marscut
