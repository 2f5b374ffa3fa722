#include <algorithm>
#include <cmath>
#include <limits>

#include "cut_cell.h"

namespace marscut::NonMatching::internal
{
  namespace
  {
    /** Undo rounding that has pushed a coordinate out of the unit cell. */
    double
    into_unit_range(const double coordinate)
    {
      return std::min(1., std::max(0., coordinate));
    }
  } // namespace



  double
  patch_area(const Patch &patch)
  {
    const LineRule &gauss = gauss_rule(3);
    double          sum   = 0;
    for (unsigned int q = 0; q < gauss.size(); ++q)
      {
        const double s = gauss.points[q];
        sum += gauss.weights[q] *
               cross(patch.lower.derivative(s) + patch.upper.derivative(s),
                     patch.upper.value(s) - patch.lower.value(s));
      }
    return std::max(0., sum / 2);
  }



  double
  area_fraction(const CutCell &cell, const Side side)
  {
    if (cell.n_arcs == 0)
      return (cell.winding > 0) == (side == Side::inside) ? 1 : 0;

    double sum = 0;
    for (const Piece &piece : tile(cell, side).pieces)
      sum += patch_area(piece.patch);
    return std::min(1., sum);
  }



  bool
  is_unfolded(const Patch &patch)
  {
    // The Jacobian may vanish at the very ends, where no Gauss point lies.
    constexpr double           margin = 1e-5;
    const std::array<Cubic, 2> curves{
      {patch.lower.restricted(margin, 1 - margin),
       patch.upper.restricted(margin, 1 - margin)}};

    Cubic difference = curves[1];
    for (unsigned int power = 0; power < 4; ++power)
      difference.coefficients[power] -= curves[0].coefficients[power];
    const std::array<Point, 4> rulings = difference.control_points();

    // On either curve it is a quintic: test its Bernstein coefficients.
    constexpr std::array<double, 4> binomials{{1, 3, 3, 1}};
    for (const Cubic &curve : curves)
      {
        const auto                               &c = curve.coefficients;
        const std::array<dealii::Tensor<1, 2>, 3> tangents{
          {c[1], 2. * (c[1] + c[2]), curve.derivative(1)}};
        std::array<double, 6> quintic{};
        for (unsigned int i = 0; i < 3; ++i)
          for (unsigned int j = 0; j < 4; ++j)
            quintic[i + j] += binomials[j] * cross(tangents[i], rulings[j]);

        const double noise = 8 * std::numeric_limits<double>::epsilon() *
                             (tangents[0].norm() + tangents[2].norm());
        if (*std::min_element(quintic.begin(), quintic.end()) < -noise)
          return false;
      }
    return true;
  }



  void
  append_piece_rule(const Piece    &piece,
                    const LineRule &along,
                    const LineRule &across,
                    VolumeRule     &rule)
  {
    const Patch    &patch = piece.patch;
    const LineRule &line =
      piece.is_face[0] && piece.is_face[1] ? across : along;
    const std::size_t first = rule.size();
    for (auto *array : {&rule.x, &rule.y, &rule.weights})
      array->resize(first + std::size_t(line.size()) * across.size());

    const unsigned int n       = across.size();
    const double      *r       = across.points.data();
    const double      *w       = across.weights.data();
    double            *x       = rule.x.data() + first;
    double            *y       = rule.y.data() + first;
    double            *weights = rule.weights.data() + first;
    for (unsigned int q = 0; q < line.size(); ++q, x += n, y += n, weights += n)
      {
        const double s     = line.points[q];
        const Point  start = patch.lower.value(s);
        const auto   ruling =
          (patch.upper.coefficients[0] - patch.lower.coefficients[0]) +
          (patch.upper.offset(s) - patch.lower.offset(s));

        // The Jacobian is linear along a ruling.
        const double j0 =
          line.weights[q] *
          std::max(0., cross(patch.lower.derivative(s), ruling));
        const double j1 =
          line.weights[q] *
          std::max(0., cross(patch.upper.derivative(s), ruling));
        const double x0 = into_unit_range(start[0]);
        const double y0 = into_unit_range(start[1]);
        const double dx = into_unit_range(start[0] + ruling[0]) - x0;
        const double dy = into_unit_range(start[1] + ruling[1]) - y0;
        for (unsigned int p = 0; p < n; ++p)
          {
            x[p]       = x0 + r[p] * dx;
            y[p]       = y0 + r[p] * dy;
            weights[p] = w[p] * (j0 + r[p] * (j1 - j0));
          }
      }
  }

  void
  append_ruling(const Point                &start,
                const dealii::Tensor<1, 2> &ruling,
                const double                weight,
                const LineRule             &across,
                VolumeRule                 &rule)
  {
    for (unsigned int p = 0; p < across.size(); ++p)
      {
        rule.x.push_back(
          into_unit_range(start[0] + across.points[p] * ruling[0]));
        rule.y.push_back(
          into_unit_range(start[1] + across.points[p] * ruling[1]));
        rule.weights.push_back(weight * across.weights[p]);
      }
  }



  void
  make_volume_rule(const Tiling   &tiling,
                   const LineRule &along,
                   const LineRule &across,
                   VolumeRule     &rule)
  {
    for (auto *array : {&rule.x, &rule.y, &rule.weights})
      {
        array->clear();
        array->reserve(tiling.pieces.size() * along.size() * across.size());
      }
    for (const Piece &piece : tiling.pieces)
      append_piece_rule(piece, along, across, rule);
  }



  void
  make_surface_rule(const CutCell  &cell,
                    const Boundary &boundary,
                    const LineRule &line,
                    SurfaceRule    &rule,
                    const Side      side)
  {
    const std::size_t size = std::size_t(line.size()) * cell.n_arcs;
    for (auto *array :
         {&rule.x, &rule.y, &rule.weights, &rule.nx, &rule.ny, &rule.curvature})
      array->resize(size);
    rule.loop.resize(size);
    rule.boundary_id.resize(size);
    rule.site.resize(size);

    std::size_t k = 0;
    for (int a = 0; a < cell.n_arcs; ++a)
      {
        // Derivatives come from the whole segment: a tiny arc's are noise.
        const Arc   &arc     = cell.arcs[a];
        const Cubic &segment = boundary.loop(arc.loop).segment(arc.segment);
        for (unsigned int q = 0; q < line.size(); ++q, ++k)
          {
            const Point  point   = arc.curve.value(line.points[q]);
            const double s       = arc.s0 + line.points[q] * (arc.s1 - arc.s0);
            const auto   tangent = segment.derivative(s);
            const double speed   = tangent.norm();
            const double inverse = (side == Side::inside ? 1 : -1) / speed;

            rule.x[k]         = into_unit_range(point[0]);
            rule.y[k]         = into_unit_range(point[1]);
            rule.weights[k]   = line.weights[q] * (arc.s1 - arc.s0) * speed;
            rule.nx[k]        = tangent[1] * inverse;
            rule.ny[k]        = -tangent[0] * inverse;
            rule.curvature[k] = cross(tangent, segment.second_derivative(s)) *
                                inverse * inverse * inverse;
            rule.loop[k]        = arc.loop;
            rule.boundary_id[k] = boundary.boundary_id(arc.loop, arc.segment);
            rule.site[k]        = {arc.loop, arc.segment, s};
          }
      }
  }
} // namespace marscut::NonMatching::internal
