#include <marscut/geometry/clipping.h>
#include <marscut/geometry/marker_field.h>
#include <marscut/geometry/proximity.h>

#include "helpers.h"

namespace marscut::Testing
{
  namespace
  {
    /** The part of the tank below the graph of @p height. */
    template <typename Height>
    Boundary
    layer(const Height &height, const double spacing = eta)
    {
      return Shapes::level_set(
        [&](const Point &p) { return p[1] - height(p[0]); }, tank, {spacing});
    }

    /** The greatest absolute value of @p function on the free markers. */
    template <typename Function>
    double
    greatest_on_markers(const Boundary &boundary, const Function &function)
    {
      double greatest = 0;
      for (const Boundary::Stretch &stretch : boundary.stretches())
        if (!is_wall(stretch.id))
          for (unsigned int i = stretch.begin; i < stretch.end; ++i)
            for (const double s : {0., 1.})
              greatest =
                std::max(greatest,
                         std::abs(function(
                           boundary.loop(stretch.loop).segment(i).value(s))));
      return greatest;
    }

    /** The shortest and the longest free chord. */
    std::pair<double, double>
    chord_range(const Boundary &boundary)
    {
      std::pair<double, double> range(1e300, 0);
      for (const Boundary::Stretch &stretch : boundary.stretches())
        if (!is_wall(stretch.id))
          for (unsigned int i = stretch.begin; i < stretch.end; ++i)
            {
              const double chord =
                boundary.loop(stretch.loop).segment(i).offset(1).norm();
              range = {std::min(range.first, chord),
                       std::max(range.second, chord)};
            }
      return range;
    }

    /** Take @p n_steps steps of @p move in the tank. */
    template <typename Move>
    Boundary
    carry(Boundary           boundary,
          const unsigned int n_steps,
          const Move        &move,
          const double       spacing  = eta,
          const bool         is_front = false)
    {
      Tracker::AdditionalData data{spacing};
      data.box      = tank;
      data.is_front = is_front;
      for (unsigned int step = 0; step < n_steps; ++step)
        boundary =
          Tracker(data).advance(boundary, [&](std::vector<Point> &points) {
            for (Point &point : points)
              point = move(point);
          });
      return boundary;
    }
  } // namespace



  TEST(Clipping, PutsEvenMarkersOnTheExactCurve)
  {
    const Point    center(0.4, 0.15);
    const Boundary cap =
      disk_in({{0, 0}, {1, 1}, {{false, false, true}}}, center, 0.3);
    EXPECT_LT(greatest_on_markers(
                cap, [&](const Point &p) { return p.distance(center) - 0.3; }),
              1e-15);
    EXPECT_NEAR(cap.area(), 0.09 * (2 * pi / 3 + std::sqrt(3.) / 4), 1e-8);
    EXPECT_NEAR(chord_range(cap).first / chord_range(cap).second, 1, 1e-8);

    const std::vector<ContactPoint> contacts = cap.contact_points();
    ASSERT_EQ(contacts.size(), 2);
    for (const ContactPoint &contact : contacts)
      {
        const double sign = 1 - 2 * contact.site.s;
        EXPECT_EQ(wall_of(contact.support), 2);
        EXPECT_EQ(contact.id, 0);
        EXPECT_EQ(contact.position[1], 0);
        EXPECT_NEAR(contact.position[0],
                    0.4 + sign * 0.15 * std::sqrt(3.),
                    1e-14);
        EXPECT_NEAR(contact.direction[0], sign, 1e-15);
      }
  }



  TEST(Clipping, CopesWithTangentsSidesAndCorners)
  {
    const auto polygon = [](const std::vector<Point> &vertices) {
      return clip(Boundary({Shapes::polygon(vertices, {eta})}), tank, {eta});
    };
    const double root = std::sqrt(0.5);
    const std::vector<std::tuple<Boundary, double, unsigned int>> cases{
      {disk_in(tank, {0.5, 0.5}, 0.5), pi / 4, 0},
      {disk_in(tank, {0.5, -0.25}, 0.25), 0, 0},
      {disk_in(tank, {0.5, 0.5}, root), 1, 0},
      {disk_in(tank, {0.5, 0.5}, 3), 1, 0},
      {disk_in(tank, {0, 0}, 0.3), 0.09 * pi / 4, 2},
      {disk_in(tank, {0, 0}, 1), pi / 4, 2},
      {disk_in(tank, {0, 0.3}, 0.3), 0.09 * pi / 2, 2},
      {disk_in(tank, {0.1, 0.1}, 0.2 * root), 0.01 * (pi + 2), 2},
      {disk_in(tank, {0.5, 0.5}, 1 / std::sqrt(3.)),
       pi / 9 + 1 / std::sqrt(3.),
       8},
      {polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}}), 1, 0},
      {polygon({{0, 0}, {0.1 + 0.2, 0}, {0.3, 0.5}, {1e-17, 0.5}}), 0.15, 2},
      {polygon({{-1, -1}, {2, -1}, {2, 2}}), 0.5, 2},
      {polygon({{0.5, 0}, {0.75, 0.5}, {0.25, 0.5}}), 0.125, 0},
      {polygon({{0.5, 0}, {0.75, -0.5}, {0.25, -0.5}}), 0, 0}};
    for (std::size_t c = 0; c < cases.size(); ++c)
      {
        const auto &[region, area, n_contacts] = cases[c];
        EXPECT_NEAR(region.area(), area, 2e-8) << "case " << c;
        EXPECT_EQ(region.contact_points().size(), n_contacts) << "case " << c;
      }
  }



  TEST(Clipping, NestsRegionsAndKeepsTheirIds)
  {
    const Boundary holed = combine({disk_in(tank, {0.5, 0}, 0.2),
                                    Shapes::whole_box(tank),
                                    disk_in(tank, {0.5, 0}, 0.1),
                                    disk_in(tank, {0.5, 0.6}, 0.2)},
                                   tank);
    EXPECT_NEAR(holed.area(), 1 - pi * (0.02 - 0.005 + 0.04), 3e-8);
    EXPECT_EQ(holed.bodies().size(), 2);
    const auto measures = holed.curve_measures();
    ASSERT_EQ(measures.size(), 4);
    EXPECT_NEAR(measures[0].length, 0.2 * pi, 1e-7);
    EXPECT_EQ(measures[1].length, 0);
    EXPECT_NEAR(measures[2].length, 0.1 * pi, 1e-6);

    EXPECT_TRUE(
      throws<InputError>("Boundary 1 crosses or touches Boundary 2", [] {
        combine({disk_in(tank, {0.4, 0}, 0.2), disk_in(tank, {0.6, 0}, 0.2)},
                tank);
      }));
    EXPECT_TRUE(throws<InputError>("no Top wall", [] {
      Shapes::whole_box({{0, 0}, {1, 1}, {{true, true, true, false}}});
    }));
  }



  TEST(LevelSet, FindsOpenAndClosedContoursAndKinks)
  {
    using Function = std::function<double(const Point &)>;
    const std::vector<std::tuple<Function, double, unsigned int>> cases{
      {[](const Point &p) { return p[1] - 0.4 - 0.1 * std::cos(pi * p[0]); },
       0.4,
       1},
      {[](const Point &p) { return p[1] * (p[1] - 0.5); }, 0.5, 1},
      {[](const Point &p) { return p[1] - p[0]; }, 0.5, 1},
      {[](const Point &p) { return -p.norm_square(); }, 1, 1},
      {[](const Point &p) { return p.norm_square(); }, 0, 0},
      {[](const Point &p) { return std::sin(4 * pi * p[0]); }, 0.5, 2},
      {[](const Point &p) {
         return 0.25 - p.distance({0.5, 0.5});
       },
       1 - pi / 16,
       2},
      {[](const Point &p) {
         return p.distance({0.5, 0.25}) - 0.25;
       },
       pi / 16,
       1},
      {[](const Point &p) {
         return std::abs(p[0] - 0.51) + 3 * std::abs(p[1] - 0.473) - 0.3;
       },
       0.06,
       1},
      {[](const Point &p) {
         return std::min(p.distance({0.4, 0.5}), p.distance({0.6, 0.5})) - 0.2;
       },
       0.04 * (4 * pi / 3 + std::sqrt(0.75)),
       1}};
    for (std::size_t c = 0; c < cases.size(); ++c)
      {
        const auto &[function, area, n_loops] = cases[c];
        const Boundary region = Shapes::level_set(function, tank, {eta});
        EXPECT_NEAR(region.area(), area, 2e-8) << "case " << c;
        EXPECT_EQ(region.n_loops(), n_loops) << "case " << c;
        EXPECT_LT(greatest_on_markers(region, function), 1e-13) << "case " << c;
        EXPECT_GT(chord_range(region).first, 0.9 * eta) << "case " << c;
      }
  }



  TEST(LevelSet, RefusesBadFunctions)
  {
    const auto refuses = [](const std::string &words, const auto &function) {
      return throws<InputError>(words, [&] {
        Shapes::level_set(function,
                          {{0, 0}, {1, 1}, {{true, false, true}}},
                          {eta});
      });
    };
    EXPECT_TRUE(
      refuses("no Right wall", [](const Point &p) { return p[1] - 0.5; }));
    EXPECT_TRUE(refuses("not a number",
                        [](const Point &p) { return std::sqrt(p[0] - 0.5); }));
    EXPECT_TRUE(refuses("too intricate", [](const Point &p) {
      return std::sin(1e6 * p[0] * p[0]) + std::sin(1e6 * p[1] * p[1]);
    }));
  }



  TEST(TrackerAtWalls, SlidesContactPointsAndKeepsThemClear)
  {
    // A stagnation flow keeps both walls, and sweeps markers down the left one.
    const double   rate = 1.02;
    const Boundary flat =
      carry(disk_in(tank, {0, 0}, 0.3), 50, [&](const Point &p) {
        return Point(p[0] * rate, p[1] / rate);
      });
    const double stretch = std::pow(rate, 50);
    EXPECT_NEAR(flat.area(), 0.09 * pi / 4, 1e-7);
    EXPECT_NEAR(flat.contact_points()[0].position[0], 0.3 * stretch, 1e-14);
    EXPECT_NEAR(flat.contact_points()[1].position[1], 0.3 / stretch, 1e-14);

    const Boundary swept =
      carry(layer([](double) { return 0.5; }), 100, [](const Point &p) {
        return Point(p[0] - 0.1 * p[0] * (1 - p[0]), p[1]);
      });
    EXPECT_GE(chord_range(swept).first, 0.1 * eta);
    EXPECT_LE(chord_range(swept).second, eta * (1 + 1e-7));
    EXPECT_EQ(swept.stretches().size(), 4);
    EXPECT_NEAR(swept.area(), 0.5, 1e-14);
  }



  TEST(TrackerAtWalls, LetsASteadyWaveInAndOutAtFourthOrder)
  {
    const auto height = [](const double x) {
      return 0.5 + 0.1 * std::sin(5 * x);
    };
    for (const double chords_per_step : {0.03, 0.6, 2.7})
      {
        std::array<double, 2> errors{};
        for (const unsigned int level : {0U, 1U})
          {
            const double   spacing = 2 * eta / (1 + 3 * level);
            const double   shift   = chords_per_step * spacing;
            const Boundary wave    = carry(
              layer(height, spacing),
              static_cast<unsigned int>(std::min(1.2 / shift, 300.)),
              [&](const Point &p) {
                return p + Point(shift, height(p[0] + shift) - height(p[0]));
              },
              spacing);
            errors[level] = greatest_on_markers(wave, [&](const Point &p) {
              return p[1] - height(p[0]);
            });
            EXPECT_GE(chord_range(wave).first, 0.1 * spacing);
            EXPECT_LE(chord_range(wave).second, spacing * (1 + 1e-7));
          }

        EXPECT_LT(errors[1], errors[0] / 180) << chords_per_step;
      }
  }



  TEST(TrackerAtWalls, CarriesFrontsRoundCorners)
  {
    const Point center(0, 0);
    const auto  grow = [&](const Point &p) { return p + 0.004 * p / p.norm(); };
    Boundary    front = disk_in(tank, center, 0.12);
    for (unsigned int stage = 1; stage <= 6; ++stage)
      {
        front               = carry(front, 50, grow, eta, true);
        const double radius = 0.12 + 0.2 * stage;
        EXPECT_NEAR(front.area(), disk_in(tank, center, radius).area(), 5e-8);
      }
    EXPECT_EQ(front.stretches().size(), 5);
    EXPECT_TRUE(throws<RunError>("leaves the box",
                                 [&] { carry(front, 50, grow, eta, true); }));

    // Moving inwards along its normal, a slanting front is continued.
    const Boundary slanting = carry(
      layer([](const double x) { return 0.1 + 0.3 * x; }),
      40,
      [](const Point &p) { return p + 0.01 * Point(-0.3, 1); },
      eta,
      true);
    EXPECT_NEAR(slanting.area(), 0.25 + 0.4 * 1.09, 1e-10);
  }



  TEST(TrackerAtWalls, GivesOriginsOnTheFreeCurve)
  {
    const Boundary          before = disk_in(tank, {0.2, 0}, 0.19);
    Tracker::AdditionalData data{eta};
    data.box                    = tank;
    const auto shift            = Point(-0.05, -0.02);
    const auto [after, origins] = Tracker(data).track(
      before, [&](std::vector<Point> &points, const auto &sites) {
        for (std::size_t p = 0; p < points.size(); ++p)
          {
            EXPECT_EQ(before.boundary_id(0, sites[p].segment), 0);
            points[p] += shift;
          }
      });
    const std::vector<Point> old     = before.markers();
    const std::vector<Point> markers = after.markers();
    const auto               values =
      MarkerField(before, MarkerField::Values(old.begin(), old.end()))
        .values(origins);
    ASSERT_EQ(values.size(), markers.size());
    ASSERT_EQ(markers.back(), Point(0, 0));
    for (std::size_t m = 0; m + 1 < markers.size(); ++m)
      EXPECT_LT((values[m] + shift - markers[m]).norm(), 1e-14);
  }



  TEST(TrackerAtWalls, SaysWhereACurveLandsOrComesOff)
  {
    const auto     sink = [](const Point &p) { return p - Point(0, 0.03); };
    const Boundary disk = disk_in(tank, {0.5, 0.3}, 0.2);
    for (const Boundary &start :
         {disk, combine({Shapes::whole_box(tank), disk}, tank)})
      EXPECT_TRUE(throws<RunError>("lands on the Bottom wall at (0.5",
                                   [&] { carry(start, 5, sink); }));
    EXPECT_TRUE(throws<RunError>("leaves the box", [&] {
      carry(disk_in(tank, {0.5, 0}, 0.2), 9, sink);
    }));
    EXPECT_TRUE(throws<RunError>("comes off the wall", [&] {
      carry(
        disk_in(tank, {0.5, 0.1}, 0.2),
        9,
        [](const Point &p) {
          const auto way = p - Point(0.5, 0.1);
          return p - 0.02 * way / way.norm();
        },
        eta,
        true);
    }));
    EXPECT_EQ(carry(Shapes::whole_box(tank), 1, sink).area(), 1);
  }



  TEST(GapsAtWalls, CountFilmsButNotWedges)
  {
    const double slope = std::tan(5 * pi / 180);
    for (const Side side : {Side::inside, Side::outside})
      {
        const Boundary wedge =
          layer([&](const double x) { return slope * (x - 0.2); });
        EXPECT_FALSE(find_gap(wedge, 0.05, side, tank));
        EXPECT_FALSE(
          find_gap(disk_in(tank, {0.5, 0.199}, 0.2), 0.01, side, tank));
        EXPECT_FALSE(find_gap(
          Shapes::whole_box({{0, 0}, {1, 0.01}, tank.walls}), 0.05, side));
      }

    const Boundary film =
      layer([](const double x) { return 0.01 + (x - 0.3) * (x - 0.3); });
    const auto neck = find_gap(film, 0.05, Side::inside);
    ASSERT_TRUE(neck);
    EXPECT_NEAR(neck->width, 0.01, 1e-8);
    EXPECT_NEAR(neck->place.distance({0.3, 0.005}), 0, 1e-5);
    EXPECT_EQ(neck->ids[1], wall_id(2));
    EXPECT_FALSE(find_gap(film, 0.05, Side::outside, tank));

    const auto gap =
      find_gap(disk_in(tank, {0.78, 0.5}, 0.2), 0.05, Side::outside, tank);
    ASSERT_TRUE(gap);
    EXPECT_NEAR(gap->width, 0.02, 1e-8);
    EXPECT_EQ(gap->ids[1], wall_id(1));
  }
} // namespace marscut::Testing
