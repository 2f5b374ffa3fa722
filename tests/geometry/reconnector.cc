#include <marscut/geometry/clipping.h>
#include <marscut/geometry/proximity.h>
#include <marscut/geometry/reconnector.h>

#include <cstdlib>
#include <map>
#include <random>
#include <set>

#include "helpers.h"

namespace marscut::Testing
{
  namespace
  {
    using EventKind = Reconnector::Event::Kind;
    using Kinds     = std::vector<EventKind>;

    constexpr double reach = 1. / 128;

    const Reconnector::AdditionalData in_tank{reach, reach, tank};

    const Reconnector::AdditionalData about_axis{reach,
                                                 reach,
                                                 tank,
                                                 Coordinates::axisymmetric};

    template <typename Function>
    Boundary
    region_where_negative(const Function &function)
    {
      return Shapes::level_set(
        [&](const Point &p) { return function(p[0], p[1]); }, tank, {reach});
    }

    /** Whether the loops are simple, and nested as their directions say. */
    testing::AssertionResult
    is_sound(const Boundary &boundary)
    {
      try
        {
          const Boundary checked(boundary.get_loops());
          for (unsigned int l = 0; l < boundary.n_loops(); ++l)
            if (checked.loop(l).area() * boundary.loop(l).area() <= 0)
              return testing::AssertionFailure()
                     << "loop " << l << " is reversed";
          return testing::AssertionSuccess();
        }
      catch (const InputError &error)
        {
          return testing::AssertionFailure() << error.what();
        }
    }

    /**
     * Whether the events of a @p result lead from the @p numbers of the bodies
     * @p before to its own, and a body that none names has stayed in its place.
     */
    testing::AssertionResult
    accounts_for_bodies(const Boundary            &before,
                        const BodyNumbers         &numbers,
                        const Reconnector::Result &result,
                        const double               tolerance)
    {
      std::set<unsigned int>        alive(numbers.of_body.begin(),
                                   numbers.of_body.end());
      std::map<unsigned int, Point> unnamed;
      for (const auto &loops : before.bodies())
        unnamed.emplace(numbers.of_body.at(unnamed.size()),
                        before.subset(loops).centroid());

      unsigned int last = numbers.last;
      for (const Reconnector::Event &event : result.events)
        {
          for (const unsigned int number : event.bodies.before)
            {
              unnamed.erase(number);
              if (alive.erase(number) == 0)
                return testing::AssertionFailure() << number << " is no body";
            }
          for (const unsigned int number : event.bodies.after)
            {
              alive.insert(number);
              if (event.bodies.after != event.bodies.before && number != ++last)
                return testing::AssertionFailure() << number << " is not next";
            }
        }

      const auto bodies = result.boundary.bodies();
      for (std::size_t b = 0; b < bodies.size(); ++b)
        if (const unsigned int number = result.numbers.of_body.at(b);
            alive.erase(number) == 0 ||
            (unnamed.count(number) > 0 &&
             unnamed[number].distance(
               result.boundary.subset(bodies[b]).centroid()) > tolerance))
          return testing::AssertionFailure() << number << " is misplaced";
      return testing::AssertionResult(alive.empty());
    }

    /** Reconnect, and check the events, the volume, and that the result lasts.
     */
    Boundary
    expect_events(const Boundary                    &before,
                  const Kinds                       &kinds,
                  const Reconnector::AdditionalData &data = in_tank)
    {
      const Reconnector::Result result = Reconnector(data).reconnect(before);
      Kinds                     found;
      for (const Reconnector::Event &event : result.events)
        found.push_back(event.kind);
      EXPECT_EQ(found, kinds);
      EXPECT_TRUE(result.postponed.empty());
      EXPECT_TRUE(is_sound(result.boundary));
      EXPECT_NEAR(result.boundary.volume(data.coordinates) /
                    before.volume(data.coordinates),
                  1,
                  1e-11);
      EXPECT_TRUE(Reconnector(data).reconnect(result.boundary).events.empty());
      return result.boundary;
    }
  } // namespace



  TEST(Reconnector, MergesDropsByRoundBridgesAndLeavesOthersAlone)
  {
    const Boundary before = combine({disk_in(tank, {0.2995, 0.5}, 0.2),
                                     disk_in(tank, {0.7005, 0.5}, 0.2),
                                     disk_in(tank, {0.5, 0.85}, 0.1)},
                                    tank);
    const Boundary after  = expect_events(before, {EventKind::merge});
    ASSERT_EQ(after.n_loops(), 2);
    EXPECT_EQ(after.loop(1).get_markers(), before.loop(2).get_markers());
    EXPECT_TRUE(after.loop(0).get_corners().empty());
    const auto measures = after.curve_measures();
    EXPECT_NEAR(measures[0].length, measures[1].length, 1e-5);
    EXPECT_NEAR(measures[0].extent.upper_bound(0), 0.5, 1e-5);

    // The bridges are arcs of the disk that touches both drops.
    Reconnector::AdditionalData data = in_tank;
    data.keep_volume                 = false;
    const auto   result              = Reconnector(data).reconnect(before);
    const double radius              = 1.125 * reach;
    const double height =
      std::sqrt(std::pow(0.2 + radius, 2) - 0.2005 * 0.2005);
    const double angle = std::atan2(height, 0.2005);
    EXPECT_NEAR(result.events[0].volume_change,
                2 * (0.2005 * height - 0.04 * angle -
                     radius * radius * (pi / 2 - angle)),
                1e-6);
    EXPECT_EQ(result.events[0].describe(),
              "Boundary 1 merges with Boundary 2 at (0.5, 0.5)");
  }



  TEST(Reconnector, SplitsNecksAndPinchesThreads)
  {
    const Boundary dumbbell =
      region_where_negative([](const double x, const double y) {
        const double u = (x - 0.5) * (x - 0.5);
        return (y - 0.5) * (y - 0.5) - 4e-6 - 0.2 * u + 2 * u * u;
      });
    const Boundary halves = expect_events(dumbbell, {EventKind::split});
    ASSERT_EQ(halves.bodies().size(), 2);
    EXPECT_NEAR(halves.loop(0).area() / halves.loop(1).area(), 1, 1e-4);

    const Boundary thread =
      region_where_negative([](const double x, const double y) {
        return x - 0.105 - 0.1 * std::cos(2 * pi * y);
      });
    const Boundary drops =
      expect_events(thread, {EventKind::pinch}, about_axis);
    EXPECT_EQ(drops.bodies().size(), 2);
    for (const ContactPoint &contact : drops.contact_points())
      {
        const auto tangent = drops.loop(contact.site.loop)
                               .segment(contact.site.segment)
                               .derivative(contact.site.s);
        EXPECT_LT(std::abs(tangent * contact.direction), 0.1 * tangent.norm());
      }

    // The neck lies in a plane of symmetry.
    const Boundary half =
      region_where_negative([](const double x, const double y) {
        return x - 0.105 - 0.1 * std::cos(pi * y);
      });
    EXPECT_LT(expect_events(half, {EventKind::lift_off}, about_axis)
                .bounding_box()
                .upper_bound(1),
              1 - reach);

    const Boundary stacked =
      combine({disk_in(tank, {0, 0.299}, 0.2), disk_in(tank, {0, 0.701}, 0.2)},
              tank);
    EXPECT_EQ(expect_events(stacked, {EventKind::merge}, about_axis)
                .contact_points()
                .size(),
              2);
  }



  TEST(Reconnector, LandsOnWallsAndLeavesThem)
  {
    const Boundary drop    = disk_in(tank, {0.5, 0.204}, 0.2);
    const Boundary hanging = Shapes::clipped(
      [](const Shapes::Resolution &at) {
        return Boundary(
          {Shapes::polygon({{0.5, -0.004}, {0.6, 0.2}, {0.4, 0.2}}, at)});
      },
      tank,
      {reach});
    for (const bool is_bubble : {false, true})
      {
        const auto domain = [&](const Boundary &region) {
          return is_bubble ? combine({region, Shapes::whole_box(tank)}, tank) :
                             region;
        };
        EXPECT_EQ(expect_events(domain(drop), {EventKind::landing})
                    .contact_points()
                    .size(),
                  2);
        EXPECT_TRUE(expect_events(domain(hanging), {EventKind::lift_off})
                      .contact_points()
                      .empty());
      }

    for (const double degrees : {2, 5, 175, 178})
      {
        const double   slope = std::tan(degrees * pi / 180);
        const Boundary wedge =
          region_where_negative([&](const double x, const double y) {
            const double u = x - 0.5;
            return slope > 0 ? y - slope * u - std::pow(std::max(u, 0.), 3) :
                               slope * u + std::pow(std::max(-u, 0.), 3) - y;
          });
        expect_events(wedge,
                      std::abs(degrees - 90) > 87 ? Kinds{EventKind::landing} :
                                                    Kinds{});
      }

    const Boundary pair =
      combine({disk_in(tank, {0.298, 0}, 0.2), disk_in(tank, {0.702, 0}, 0.2)},
              tank);
    EXPECT_EQ(expect_events(pair, {EventKind::merge}).n_loops(), 1);
  }



  TEST(Reconnector, RemovesPoresAndSpecks)
  {
    const Boundary body = disk_in(tank, {0.5, 0.5}, 0.2);
    const auto     with = [&](const Point &center, const double radius) {
      return combine({body, disk_in(tank, center, radius)}, tank);
    };
    EXPECT_EQ(expect_events(with({0.5, 0.5}, 0.45 * reach),
                            {EventKind::pore_vanishes})
                .n_loops(),
              1);
    EXPECT_EQ(expect_events(with({0.5, 0.5}, 0.55 * reach), {}).n_loops(), 2);
    for (const Point &center : {Point(0.8, 0.8), Point(0.8, 0), Point(0, 0)})
      EXPECT_EQ(expect_events(with(center, 0.3 * reach),
                              {EventKind::speck_vanishes})
                  .n_loops(),
                1);
    EXPECT_EQ(Reconnector(in_tank)
                .reconnect(disk_in(tank, {0.5, 0.5}, 0.3 * reach))
                .boundary.n_loops(),
              0);

    // The least size is the side of a square of the same area.
    Reconnector::AdditionalData data = in_tank;
    data.least_size                  = 4 * reach;
    const double radius              = data.least_size / std::sqrt(pi);
    expect_events(with({0.8, 0.8}, 1.01 * radius), {}, data);
    expect_events(with({0.8, 0.8}, 0.99 * radius),
                  {EventKind::speck_vanishes},
                  data);
    expect_events(with({0, 0}, 1.99 * radius),
                  {EventKind::speck_vanishes},
                  data);
  }



  TEST(Reconnector, LetsBodiesAndPoresOutThroughOutletsAlone)
  {
    Reconnector::AdditionalData data = in_tank;
    data.acts_everywhere             = false;
    data.is_outlet = [](const unsigned int wall, const Point &) {
      return wall == 2;
    };
    expect_events(disk_in(tank, {0.5, 0.796}, 0.2), {}, data);
    expect_events(disk_in(tank, {0.5, 0.204}, 0.2), {EventKind::arrival}, data);

    const Boundary cap = disk_in(tank, {0.5, -0.195}, 0.2);
    for (const Boundary &rest :
         {disk_in(tank, {0.5, 0.5}, 0.2), Shapes::whole_box(tank)})
      {
        const auto result =
          Reconnector(data).reconnect(combine({rest, cap}, tank));
        ASSERT_EQ(result.events.size(), 1);
        EXPECT_EQ(result.events[0].kind, EventKind::outflow);
        EXPECT_NEAR(std::abs(result.events[0].volume_change),
                    cap.area(),
                    1e-14);
        EXPECT_NEAR(result.boundary.area(), rest.area(), 1e-14);
      }
  }



  TEST(Reconnector, LeavesPinnedContactPointsWhereTheyAre)
  {
    Reconnector::AdditionalData data = about_axis;
    data.pins                        = {{false, false, true, true}};
    const Boundary thread =
      region_where_negative([](const double x, const double y) {
        return x - 0.105 - 0.1 * std::cos(2 * pi * y);
      });
    const auto on_plates = [](const Boundary &boundary) {
      std::map<unsigned int, Point> places;
      for (const ContactPoint &contact : boundary.contact_points())
        if (wall_of(contact.support) != 0)
          places[wall_of(contact.support)] = contact.position;
      return places;
    };
    EXPECT_EQ(on_plates(expect_events(thread, {EventKind::pinch}, data)),
              on_plates(thread));
  }



  TEST(Reconnector, ReportsNoEventThatIsUndoneAtOnce)
  {
    // The wet spot is too small to last, but the drop is then too near the
    // wall.
    const Boundary drop   = disk_in(tank, {0, 0.2 - 1e-5}, 0.2);
    const auto     result = Reconnector(about_axis).reconnect(drop);
    EXPECT_EQ(result.boundary.contact_points().size(), 2);
    EXPECT_EQ(result.boundary.bounding_box().lower_bound(1), 0);
    for (const Reconnector::Event &event : result.events)
      EXPECT_NE(event.kind, EventKind::lift_off);
  }



  TEST(Reconnector, RoundsTheTipOfAThinBodyAndNoMore)
  {
    Reconnector::AdditionalData data = in_tank;
    data.least_radius                = reach / 8;
    const Boundary needle({Shapes::ellipse({0.5, 0.5},
                                           Point(8 * reach, 0.95 * reach),
                                           {reach / 32})});
    const auto     result = Reconnector(data).reconnect(needle);
    ASSERT_EQ(result.boundary.n_loops(), 1);
    EXPECT_FALSE(result.events.empty());

    // No more goes than is thinner than the distance, which leaves 13.6 of 16.
    EXPECT_GT(result.boundary.bounding_box().side_length(0), 13 * reach);
  }



  TEST(Reconnector, KeepsRodsApartAndUnchanged)
  {
    Reconnector::AdditionalData data = in_tank;
    data.may_merge = [](const BoundaryId a, const BoundaryId b) {
      return a != 1 && b != 1;
    };
    const auto with_rod = [](const double x) {
      return combine({disk_in(tank, {0.5, 0.204}, 0.2),
                      disk_in(tank, {x, 0.204}, 0.05)},
                     tank);
    };
    const Boundary landed =
      expect_events(with_rod(0.5), {EventKind::landing}, data);
    EXPECT_EQ(landed.loop(0).get_markers(),
              with_rod(0.5).loop(1).get_markers());
    EXPECT_TRUE(throws<RunError>(
      "Boundary 1 comes within the reconnect distance of Boundary 2",
      [&] { Reconnector(data).reconnect(with_rod(0.645)); }));
  }



  TEST(Reconnector, LetsFrontsGrowIntoTheirUnion)
  {
    const Reconnector reconnector(
      {reach / 2, reach, {}, Coordinates::planar, {}, 0, reach / 2, false});
    Tracker::AdditionalData tracking{reach};
    tracking.least_fraction = 0.1;
    Boundary front({Shapes::circle({0.3, 0.5}, 0.15, {reach}),
                    Shapes::circle({0.7, 0.5}, 0.15, {reach})});
    for (unsigned int step = 0; step < 100; ++step)
      {
        const auto advance = [&](std::vector<Point>              &points,
                                 const std::vector<BoundarySite> &sites) {
          for (std::size_t p = 0; p < points.size(); ++p)
            {
              const auto tangent = front.loop(sites[p].loop)
                                     .segment(sites[p].segment)
                                     .derivative(sites[p].s);
              points[p] +=
                0.001 * Point(tangent[1], -tangent[0]) / tangent.norm();
            }
        };
        front = reconnector
                  .reconnect(Tracker(tracking).track(front, advance).boundary)
                  .boundary;
      }
    EXPECT_EQ(front.n_loops(), 1);

    // The two rounded crevices hold about a square of their radius.
    EXPECT_NEAR(front.area(), 0.125 * (pi - std::acos(0.8)) + 0.06, 3e-5);
  }



  TEST(Reconnector, GivesALargeFilmsVolumeToASmallDrop)
  {
    constexpr double outer = 0.45, inner = outer - 0.8 * reach, radius = 0.02;
    const Point      center(0.5, 0.5);
    const Boundary   after =
      expect_events(combine({disk_in(tank, center, outer),
                             disk_in(tank, center, inner),
                             disk_in(tank, center, radius)},
                            tank),
                    {EventKind::speck_vanishes});
    ASSERT_EQ(after.n_loops(), 1);

    // The spline through the drop's few markers limits the radius.
    for (const Point &marker : after.loop(0).get_markers())
      EXPECT_NEAR(marker.distance(center),
                  std::sqrt(outer * outer - inner * inner + radius * radius),
                  3e-6);
  }



  // MARSCUT_RECONNECTIONS sets the number of reconnections, and
  // MARSCUT_FIRST_SEED the seed of the first case.
  TEST(Reconnector, KeepsRandomBlobsSimpleAndTheirVolume)
  {
    const auto setting = [](const char *name, const unsigned long otherwise) {
      const char *text = std::getenv(name);
      return text != nullptr ? std::stoul(text) : otherwise;
    };
    constexpr double distance = 0.02;

    std::map<EventKind, unsigned int> counts;
    unsigned long n_events = 0, n_postponed = 0, n_calls = 0;
    double        worst = 0;
    for (unsigned long seed = setting("MARSCUT_FIRST_SEED", 0);
         n_events < setting("MARSCUT_RECONNECTIONS", 60);
         ++seed)
      {
        std::mt19937_64 engine(seed);
        const auto      uniform = [&] {
          return static_cast<double>(engine() >> 11) * 0x1p-53;
        };

        // Blobs on a lattice, some on walls, as drops or as bubbles.
        std::vector<Boundary> regions;
        for (unsigned int k = 0; k < 9; ++k)
          {
            const unsigned int row = k / 3;
            const Point        center(0.05 + 0.4 * (k % 3) + 0.05 * uniform(),
                               0.05 + 0.4 * row + 0.05 * uniform());
            const double       radius  = 0.06 + 0.07 * uniform();
            const double       phase   = 2 * pi * uniform();
            const double       n_lobes = std::floor(2 + 3 * uniform());
            const auto         outline = [&](const double s) {
              return center +
                     radius *
                       (1 + 0.3 * std::sin(2 * pi * n_lobes * s + phase)) *
                       Point(std::cos(2 * pi * s), std::sin(2 * pi * s));
            };
            std::vector<Point> markers(64);
            for (std::size_t m = 0; m < markers.size(); ++m)
              markers[m] = outline(m / 64.);
            regions.push_back(
              clip(Boundary({Spline(markers)}), tank, {distance / 2}));
          }
        if (seed % 3 == 0)
          regions.push_back(Shapes::whole_box(tank));

        const Coordinates coordinates =
          seed % 2 == 0 ? Coordinates::planar : Coordinates::axisymmetric;
        const Reconnector reconnector(
          {distance, distance, tank, coordinates, {}, 0, distance / 8});
        const Tracker tracker({distance, 0.1, true, 0.5, max_markers, tank});
        unsigned int  step = 0;
        try
          {
            Boundary             boundary = combine(regions, tank);
            BodyNumbers          numbers(boundary);
            std::array<Point, 2> waves;
            for (; step < 120; ++step)
              {
                const Reconnector::Result result =
                  reconnector.reconnect(boundary, numbers);
                ASSERT_TRUE(
                  accounts_for_bodies(boundary, numbers, result, distance))
                  << "seed " << seed << ", step " << step;
                numbers = result.numbers;
                ++n_calls;
                n_postponed += result.postponed.empty() ? 0 : 1;
                for (const Reconnector::Event &event : result.events)
                  {
                    ++counts[event.kind];
                    n_events += event.kind == EventKind::rounding ? 0 : 1;
                  }
                const double error =
                  std::abs(result.boundary.volume(coordinates) /
                             boundary.volume(coordinates) -
                           1);
                worst = std::max(worst, error);
                EXPECT_LT(error, 1e-10) << "seed " << seed << ", step " << step;
                ASSERT_TRUE(result.events.empty() || is_sound(result.boundary))
                  << "seed " << seed;

                // Cells of flow that keep the walls, squeeze and stretch.
                if (step % 40 == 0)
                  for (Point &wave : waves)
                    wave = {std::floor(1 + 3 * uniform()),
                            (uniform() < 0.5 ? -1 : 1) * (0.5 + uniform() / 2)};
                boundary = tracker.advance(
                  result.boundary, [&](std::vector<Point> &points) {
                    for (Point &p : points)
                      for (unsigned int d = 0; d < 2; ++d)
                        p[d] += distance / 4 * waves[d][1] *
                                std::sin(pi * waves[d][0] * p[d]) *
                                std::cos(pi * waves[1 - d][0] * p[1 - d]);
                  });
              }
          }
        catch (const std::runtime_error &error)
          {
            ADD_FAILURE() << "seed " << seed << ", step " << step << ": "
                          << error.what();
          }
      }

    std::cout << n_events << " reconnections in " << n_calls << " steps, "
              << n_postponed << " of which postponed one; worst volume error "
              << worst << "; by kind:";
    for (const auto &[kind, count] : counts)
      std::cout << ' ' << count;
    std::cout << '\n';
    for (const EventKind kind :
         {EventKind::merge, EventKind::split, EventKind::landing})
      EXPECT_GT(counts[kind], 0);
    EXPECT_LE(100 * n_postponed, n_calls);
  }
} // namespace marscut::Testing
