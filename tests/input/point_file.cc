#include <marscut/geometry/boundary.h>
#include <marscut/input/limits.h>

#include <iomanip>
#include <random>

#include "../../source/input/outline_repair.h"
#include "../../source/input/text.h"
#include "helpers.h"

namespace input_tests
{
  using marscut::Point;
  using Points = std::vector<Point>;

  namespace
  {
    constexpr double half_turn = dealii::numbers::PI;

    /** A row for each point, with @p digits decimals. */
    std::string
    rows_of(const Points &points, const int digits = 8)
    {
      std::ostringstream text;
      text << std::fixed << std::setprecision(digits);
      for (const Point &p : points)
        text << p[0] << ' ' << p[1] << '\n';
      return text.str();
    }

    /** 48 points of a circle, and the first again if it is @p closed. */
    Points
    ring(const double x, const double radius, const bool closed = false)
    {
      Points points;
      for (unsigned int i = 0; i < (closed ? 49 : 48); ++i)
        points.emplace_back(x + radius * std::cos(half_turn * i / 24),
                            radius * std::sin(half_turn * i / 24));
      return points;
    }

    /**
     * One surface of the cambered section y = x (1 - x) / 5 +- sqrt(x) (1 -
     * x)^2 / 5, from the nose to the cusped tail. Its area is 32 / 525.
     */
    Points
    surface(const double side, const unsigned int n = 40)
    {
      Points points;
      for (unsigned int i = 0; i <= n; ++i)
        {
          const double x = (1 - std::cos(half_turn * i / n)) / 2;
          points.emplace_back(x,
                              (1 - x) * (x + side * std::sqrt(x) * (1 - x)) /
                                5);
        }
      return points;
    }

    constexpr double section_area = 32. / 525;

    /** The section from the tail round to the tail. */
    Points
    section(const unsigned int n_upper = 40, const unsigned int n_lower = 40)
    {
      Points       points = surface(1, n_upper);
      const Points lower  = surface(-1, n_lower);
      std::reverse(points.begin(), points.end());
      points.insert(points.end(), lower.begin() + 1, lower.end());
      return points;
    }

    /** The vertices of a file's first outline. */
    Points
    vertices_of(const std::string &text)
    {
      using namespace marscut::internal;
      std::vector<std::string> remarks;
      return points_of(
        find_polygons(read_point_table(text, "f", {}), "f", 0, false, remarks)
          .at(0));
    }

    /** The loops of a file, or its error. */
    struct Reading
    {
      explicit Reading(const std::string                          &text,
                       const marscut::OutlineFile::AdditionalData &data = {},
                       const double spacing                             = 0.01)
      {
        error = error_of([&] {
          std::vector<std::string> lines;
          boundary = marscut::Boundary(marscut::OutlineFile(text, "f", data)
                                         .make_loops({spacing, 0}, lines));
          for (const std::string &line : lines)
            remarks += line + '\n';
        });
      }

      marscut::Boundary boundary;
      std::string       remarks, error;
    };

    void
    expect_area(const Reading     &reading,
                const double       area,
                const double       tolerance,
                const std::string &remark)
    {
      EXPECT_EQ(reading.error, "");
      EXPECT_NEAR(reading.boundary.area() / area, 1, tolerance)
        << reading.remarks;
      EXPECT_TRUE(says(reading.remarks, remark));
    }
  } // namespace



  TEST(PointFile, IsReadAsPeopleSaveIt)
  {
    const Points      expected = {{0.5, -1}, {12.25, 0}, {3, 1.5}, {-0.75, 2}};
    const std::string plain    = "0.5,-1\n12.25,0\n3,1.5\n-0.75,2\n";
    const std::string european = replaced(replaced(plain, ",", ";"), ".", ",");
    for (
      const std::string &text : std::vector<std::string>{
        plain,
        european,
        replaced(european, ";", "\t"),
        replaced(european, ";", "  "),
        replaced(plain, ",", " , "),
        replaced(plain, ",", " \t "),
        replaced(plain, "\n", "\r\n"),
        replaced(plain, "-", "\u2212"),
        replaced(plain, "0", "\uff10"),
        "x,y\nmm,mm\n---,---\n" + plain + "Count,4",
        replaced(plain, "\n", ",a b,7\n"),
        replaced(plain, "\n", " # note\n,\n\n% 1,2\n"),
        "\xef\xbb\xbf" + plain,
        "\xff\xfe" + widened(plain, false),
        "Leaf 3 of 12\n\nx (mm),y (mm)\n" + plain + "End of data\n",
        "Scan;12;2024\nX;Y\n" + european,
        "sep=;\n" + european,
        "4\n" + plain,
        "0.50-1.00\n12.25 0.00\n3.00 1.50\n-.75E+00 2.00",
        "25.12.2024\n" + replaced(plain, ",", " "),
        "u_x,u_y,Points_0,Points_1\n" +
          replaced("1,2," + plain, "\n", "\n1,2,").substr(0, plain.size() + 16),
        "u_x,u_y,pos_x,pos_y\n" +
          replaced("1,2," + plain, "\n", "\n1,2,").substr(0, plain.size() + 16),
        "x (\xb5m),y (\xb5m)\n" + plain,
        "5\" pipe,0.5,-1\nb,12.25,0\nc,3,1.5\nd,-0.75,2",
        "2\" boss,0.5,-1,1/4\" bolt\nb,12.25,0,\n1\" lug,3,1.5 # c\nd,-0.75,2",
        "\"Big\" boss,0.5,-1\nb,12.25,0\nc,3,1.5\nd,-0.75,2",
        "\"y\n(m)\",\"x\n(m)\"\n-1,0.5\n0,12.25\n1.5,3\n2,-0.75",
        "n;x;y;note\n\"a\n\n# b\";0,5;-1\n\"c \"\"d\"\" #1\";12,25;0\ne;3;1,5;\"f\ng\"\nh;-0,75;2",
        "0.5,-1\n" + plain + "0.5,-1",
        "x,y\n0.5,-1\n12.25,0\nx,y\n3,1.5\n-0.75,2",
        "\"0,5\",\"-1\"\n\"12,25\",0\n3,\"1,5\"\n\"-0,75\",2",
        "y,name,x\n-1,a,0.5\n0,b,12.25\n1.5,\"c, d\",3\n2,e,-0.75",
        "# id x y\n7 0.5 -1\n3 12.25 0\n9 3 1.5\n1 -0.75 2",
        "1 0.5 -1\n2 12.25 0\n3 3 1.5\n4 -0.75 2",
        "\"x\" \"y\"\n\"1\" 0.5 -1\n\"2\" 12.25 0\n\"3\" 3 1.5\n\"4\" -0.75 2",
        ".5, -1.\n 1.225D+1, +0\n 3, 15e-1\n -0.75, 2"})
      {
        Points points;
        EXPECT_EQ(error_of([&] { points = vertices_of(text); }), "") << text;
        EXPECT_EQ(points, expected) << text;
      }
    EXPECT_EQ(vertices_of("1.234,5;2.000\n0,5;1\n3;4")[0], Point(1234.5, 2000));
    EXPECT_EQ(vertices_of("1,234\t2,000\n0,500\t1\n3\t4")[0], Point(1.234, 2));
    EXPECT_EQ(vertices_of("0,5\n1,25\n3,4")[1], Point(1, 25));
  }

  TEST(PointFile, AmbiguitiesAndDamageAreExplained)
  {
    for (const auto &[text, message] :
         Cases{{"0,5,0,25\n1,5,0,25\n1,5,1,75",
                "f, line 1: \"0,5,0,25\" is ambiguous"},
               {"x,y\n1,2\n1,5,3\n4,4", "decimal commas"},
               {"987;2\n1,234;5\n7;1,500", "may separate thousands"},
               {"0.1 5 5\n0.3 7 5\n0.4 7 8\n0.9 5 8", "names x and y"},
               {"0,0\n1,0\n1,O\n0,1", "line 3"},
               {"0,0\n1,0\nsecond loop\n1,1\n0,1", "line 3"},
               {"x,y\n0.1.2,0\n1,0\n1,1\n0,1", "line 2"},
               {"0,0\n1,0\n1,1\nNaN,1", "line 4"},
               {"0,0\n1,0\n1,1\n2", "line 4"},
               {"x,y\n#DIV/0!,0\n1,0\n1,1\n0,1", "line 2"},
               {"about 2,0\n1,0\n1,1\n0,1", "line 1"},
               {"x,y\nlost,0\n1,0\n1,1\n0,1", "line 2"},
               {"0,0\n1,0\n1,1\n2mm,3mm", "line 4"},
               {"t,u_x,u_y,f_x,f_y\n0,0,0,0,0\n1,1,0,1,0\n2,0,1,0,1",
                "line 1: Several headings"},
               {"100.50200.50\n10.00 20.00\n30.00 20.00\n30.00 40.00",
                "line 1"},
               {"10.00 20.00\n30.00 20.00\n30.00 40.00\n10.00******", "line 4"},
               {"0,0,a\n1,0,\"\n1,1,\"\n0,1,b\n-1,1,c",
                "line 2: A quote opens a field here that ends on line 3"},
               {std::string("0,0\n1,0\0\n1,1", 12), "line 2 has a NUL byte"},
               {"0,0\n1,0\n=\"1\",1\n0,1", "line 3"},
               {"(0, 0)\n(1, 0)\n(1, 1)", "no row with two numbers"},
               {"0,0\n1,1\n0,0", "at least three"},
               {"", "no row with two numbers"}})
      EXPECT_TRUE(
        says(error_of([&, &text = text] { vertices_of(text); }), message));
  }

  TEST(PointFile, LimitsAreEnforced)
  {
    std::string rows;
    for (unsigned int i = 0; i < marscut::Limits::points + 1; ++i)
      rows += "1 2\n";
    EXPECT_TRUE(says(error_of([&] { vertices_of(rows); }), "limit of 1000000"));

    const Folder      folder;
    const std::string file = folder.write("large", "");
    std::filesystem::resize_file(file, marscut::Limits::point_file_bytes + 1);
    EXPECT_TRUE(
      says(error_of([&] {
             marscut::internal::read_bytes(file,
                                           marscut::Limits::point_file_bytes);
           }),
           "limit of 64 MiB"));
  }

  TEST(OutlineFile, ColumnsAndRowsChooseWhatIsRead)
  {
    const std::string text =
      "a b \"east (m)\" north\n" +
      replaced("7 8 " + rows_of(ring(0, 1)), "\n", "\n7 8 ") +
      "30 40\nThickness\n1 2 3 4\n";
    marscut::OutlineFile::AdditionalData data;
    data.rows = {{2, 49}};
    for (const std::vector<std::string> &columns :
         {std::vector<std::string>{"3", "4"}, {"East", "north"}})
      {
        data.columns = columns;
        expect_area(Reading(text, data),
                    half_turn,
                    1e-6,
                    "f: read lines 2 to 49, columns 3 and 4");
      }
    EXPECT_TRUE(says(Reading(text, data).remarks,
                     "1 outline, 48 points, 0 corners, area 3.14159."));
    data.columns = {"0", "1"};
    EXPECT_TRUE(says(Reading(text, data).error, "count from 1"));
    data.columns = {"x", "y"};
    EXPECT_TRUE(says(Reading(text, data).error, "no header with the Columns"));

    // ParaView's header still counts if it lies above the rows.
    data.columns = {};
    expect_area(
      Reading(replaced(text, "\"east (m)\" north", "Points:0 Points:1"), data),
      half_turn,
      1e-6,
      "\"Points:0\"");
  }

  TEST(OutlineFile, RowsThatAreNoPointsAreSkippedOrRefused)
  {
    for (const bool closed : {false, true})
      {
        const std::string circle = rows_of(ring(3, 1, closed));
        const std::string count  = closed ? "49" : "48";
        expect_area(Reading("0 1\n" + circle),
                    half_turn,
                    1e-6,
                    "line 1: skipped");
        expect_area(Reading(count + " 2\n" + circle),
                    half_turn,
                    1e-6,
                    "line 1: skipped");
        EXPECT_TRUE(says(Reading("1.0 0.1\n" + circle).error, "f, line 1:"));
        EXPECT_TRUE(says(Reading(circle + "-5.0 0.1\n").error,
                         closed ? "f, line 50:" : "f, line 49:"));
      }

    expect_area(Reading("0 1\n" + rows_of(ring(0, 1))),
                half_turn,
                1e-6,
                "line 1: skipped");

    // Any other row is a vertex: a spike, the tip of a star, or one within
    // Rows.
    marscut::OutlineFile::AdditionalData data;
    data.rows = {{1, 100}};
    EXPECT_GT(Reading("9.0 -0.5\n" + rows_of(ring(3, 1))).boundary.area(), 3.4);
    EXPECT_GT(Reading("48 2\n" + rows_of(ring(3, 1)), data).boundary.area(), 6);
    EXPECT_EQ(vertices_of(
                "0,1\n-0.2,0.2\n-1,0\n-0.2,-0.2\n0,-1\n0.2,-0.2\n1,0\n0.2,0.2")
                .size(),
              8U);
  }

  TEST(OutlineFile, ClosedBlocksAreLoops)
  {
    const std::string outer = rows_of(ring(0, 2, true)),
                      hole  = rows_of(ring(0, 1, true));
    for (const std::string &text :
         {outer + "\n" + hole,
          outer + hole,
          outer + "NaN NaN\n" + hole,
          "> a\n" + outer + "> b\n" + hole,
          "49\n" + outer + "49\n" + hole,
          "0.5 49\n" + outer + "0.7 49\n" + hole,
          "0 1\n" + outer + "ZONE\n" + hole,
          rows_of(ring(0, 2)) + "\n" + rows_of(ring(0, 1))})
      expect_area(Reading(text), 3 * half_turn, 1e-6, "2 outlines, 96 points");
    EXPECT_TRUE(says(Reading(outer + "\n" + rows_of(surface(1))).error,
                     "line 51: An outline closes on line 49"));

    std::string with_gap = hole;
    with_gap.insert(with_gap.find('\n', 500), "\n");
    expect_area(Reading(with_gap), half_turn, 1e-6, "1 outline");
    expect_area(Reading(replaced(hole, "\n", "\n\n")),
                half_turn,
                1e-6,
                "1 outline");
  }

  TEST(OutlineFile, TwoSurfacesAreOneOutline)
  {
    const std::string upper = rows_of(surface(1)), lower = rows_of(surface(-1));
    for (const std::string &text : {"Title\n41. 41.\n\n" + upper + "\n" + lower,
                                    "41 41\n" + upper + lower,
                                    "40 40\n\n" + upper + "\n" + lower,
                                    "Upper\n" + upper + "Lower\n" + lower})
      expect_area(Reading(text), section_area, 1e-4, "joined end to end");
  }

  TEST(OutlineFile, CuspsAreRead)
  {
    for (const int digits : {4, 5, 8})
      for (const unsigned int n_lower : {30, 40, 47, 80})
        for (const double spacing : {0.05, 0.002})
          {
            SCOPED_TRACE(testing::Message() << digits << " digits, " << n_lower
                                            << " sides, spacing " << spacing);
            expect_area(Reading(rows_of(section(40, n_lower), digits),
                                {},
                                spacing),
                        section_area,
                        spacing > 0.01 ? 1e-2 : 1e-3,
                        "1 outline");
          }
    EXPECT_TRUE(
      says(Reading(rows_of(section(), 4)).remarks, "tail of no width"));
  }

  TEST(OutlineFile, SimplePolygonsAreReadHoweverRagged)
  {
    // A polygon that is star-shaped about the origin does not cross itself.
    std::mt19937                           random(1);
    std::uniform_real_distribution<double> uniform;
    unsigned int                           n_repaired = 0;
    for (unsigned int trial = 0; trial < 30; ++trial)
      {
        Points points;
        double area = 0, radius = 1;
        for (double angle = 0; angle < 2 * half_turn;
             angle += 1e-4 + 0.2 * std::pow(uniform(random), 4))
          {
            radius =
              std::clamp(radius + 0.2 * std::pow(2 * uniform(random) - 1, 3),
                         0.5,
                         1.5);
            points.emplace_back(radius * std::cos(angle),
                                radius * std::sin(angle));
          }
        for (std::size_t i = 0; i < points.size(); ++i)
          area +=
            marscut::cross(points[i], points[(i + 1) % points.size()]) / 2;
        marscut::OutlineFile::AdditionalData data;
        data.corner_angle = trial % 2 == 0 ? half_turn / 2 : half_turn;
        const Reading reading(rows_of(points), data, 0.03);
        expect_area(reading, area, 0.05, "1 outline");
        n_repaired +=
          reading.remarks.find("runs straight") != std::string::npos ? 1 : 0;
      }
    EXPECT_GT(n_repaired, 15U);
  }

  TEST(OutlineFile, WallsCloseAnOpenProfile)
  {
    // An arc of the unit circle, from its lowest point.
    const auto arc = [](const double degrees, const Point &center = {}) {
      Points points;
      for (unsigned int i = 0; i <= 60; ++i)
        {
          const double angle = degrees / 180 * half_turn * i / 60;
          points.push_back(center + Point(std::sin(angle), -std::cos(angle)));
        }
      return rows_of(points);
    };
    marscut::OutlineFile::AdditionalData data;
    data.box = {{0, -2}, {2, 0}, {{true, false, false, true}}};
    expect_area(Reading(arc(90), data),
                half_turn / 4,
                1e-6,
                "along the Top wall and the Left wall");
    expect_area(Reading(arc(90) + "0 -1\n", data),
                half_turn / 4 - 0.5,
                1e-6,
                "2 corners");
    EXPECT_TRUE(says(Reading(arc(90, {0.001, 0}), data).error, "just short"));
    EXPECT_TRUE(says(Reading("0 -1\n1 -1\n1 0\n", data).error,
                     "a straight side may close them"));

    // The end on the top wall turns by less than the corner angle.
    const double angle = 170. / 180 * half_turn;
    data.box.upper[1]  = -std::cos(angle);
    expect_area(Reading(arc(170), data),
                angle / 2 - std::sin(2 * angle) / 4,
                1e-6,
                "3 corners");

    data.box.upper[1] = 0;
    data.noise        = 1e-3;
    expect_area(Reading(arc(90, {0.001, 0}), data),
                half_turn / 4,
                3e-3,
                "3 corners");

    const double width = std::sin(half_turn / 3);
    data.noise         = 0;
    data.box           = {{0, -2}, {width, 2}, {{true, true, true, false}}};
    expect_area(Reading(arc(60), data),
                1.75 * width - half_turn / 6,
                1e-6,
                "the Bottom wall");
    data.box.walls[3] = true;
    EXPECT_TRUE(says(Reading(arc(60), data).error, "either way round"));
    data.box.walls[2] = data.box.walls[3] = false;
    EXPECT_TRUE(says(Reading(arc(60), data).error, "no wall joins"));
    EXPECT_TRUE(says(Reading(arc(60)).remarks, "across a gap of 1"));
  }

  TEST(OutlineFile, ManyCornersHintAtSmoothing)
  {
    Points points;
    for (unsigned int i = 0; i < 200; ++i)
      points.push_back(
        (1 + 0.05 * (i % 2)) *
        Point(std::cos(half_turn * i / 100), std::sin(half_turn * i / 100)));
    EXPECT_TRUE(says(Reading(rows_of(points)).remarks,
                     "200 corners are noise, set Smoothing"));
  }

  TEST(OutlineFile, RowsOutOfOrderAreNamed)
  {
    Points points = ring(0, 1);
    std::swap(points[10], points[11]);
    EXPECT_TRUE(says(
      Reading(rows_of(points)).error,
      "f, line 10: The side from here to line 11 crosses or touches that from line 12 to line 13"));
    EXPECT_TRUE(says(Reading("0 0\n1 1\n1 0\n0 1\n").error, "crosses"));
  }
} // namespace input_tests
