#include <algorithm>
#include <cmath>

#include "cut_cell.h"

// Rules and patches that run across markers.

namespace marscut::NonMatching::internal
{
  namespace
  {
    /** Pieces that continue each other. */
    struct PieceRun
    {
      const Piece *begin;
      const Piece *end;

      /** The knot length of the lower (0) or upper (1) curve. */
      double
      knot_length(const unsigned int k) const
      {
        double sum = 0;
        for (const Piece *piece = begin; piece != end; ++piece)
          sum += piece->knot_lengths[k];
        return sum;
      }

      /** The piece and its parameter at the knot length @p along on curve @p k.
       */
      std::pair<const Piece *, double>
      find(const unsigned int k, double along) const
      {
        const Piece *piece = begin;
        for (; piece + 1 != end && along >= piece->knot_lengths[k]; ++piece)
          along -= piece->knot_lengths[k];
        return {piece,
                along < piece->knot_lengths[k] ?
                  along / piece->knot_lengths[k] :
                  1.};
      }
    };



    const Cubic &
    curve_of(const Piece &piece, const unsigned int k)
    {
      return k == 0 ? piece.patch.lower : piece.patch.upper;
    }



    /** Halve @p run until `merge` accepts the parts or `keep` gets a single
     * piece. */
    template <typename Merge, typename Keep>
    void
    merge_or_halve(const PieceRun &run, const Merge &merge, const Keep &keep)
    {
      if (run.end - run.begin == 1)
        keep(*run.begin);
      else if (!merge(run))
        {
          const Piece *middle = run.begin + (run.end - run.begin) / 2;
          merge_or_halve({run.begin, middle}, merge, keep);
          merge_or_halve({middle, run.end}, merge, keep);
        }
    }



    template <typename Merge, typename Keep>
    void
    merge_runs(const Tiling &tiling, const Merge &merge, const Keep &keep)
    {
      const Piece *const end = tiling.pieces.data() + tiling.pieces.size();
      for (const Piece *begin = tiling.pieces.data(); begin != end;)
        {
          const Piece *next =
            std::find_if(begin + 1, end, [](const Piece &piece) {
              return !piece.continues;
            });
          merge_or_halve({begin, next}, merge, keep);
          begin = next;
        }
    }



    /** Append one rule for @p run, unless it misses the run's area. */
    bool
    append_run_rule(const PieceRun    &run,
                    const unsigned int d,
                    const LineRule    &along,
                    const LineRule    &across,
                    VolumeRule        &rule)
    {
      // Follow the longer curve, and meet the other along rulings parallel to
      // an axis, which cannot leave the domain.
      const unsigned int guide =
        run.knot_length(0) >= run.knot_length(1) ? 0 : 1;
      const double length = run.knot_length(guide);
      if (!(length > 0))
        return false;

      const std::size_t first = rule.size();
      double            sum   = 0;
      for (unsigned int q = 0; q < along.size(); ++q)
        {
          const auto [piece, s] = run.find(guide, along.points[q] * length);
          const Cubic &curve    = curve_of(*piece, guide);
          const Cubic &other    = curve_of(*piece, 1 - guide);
          const Point  start    = curve.value(s);
          const double t =
            piece->is_face[1 - guide] ?
              s :
              other.parameter_at(d, start[d] - other.coefficients[0][d]);

          dealii::Tensor<1, 2> ruling;
          ruling[1 - d] = other.value(t)[1 - d] - start[1 - d];
          const double weight =
            along.weights[q] * length / piece->knot_lengths[guide] *
            std::abs(curve.derivative(s)[d] * ruling[1 - d]);
          append_ruling(start, ruling, weight, across, rule);
          sum += weight;
        }

      double area = 0;
      for (const Piece *piece = run.begin; piece != run.end; ++piece)
        area += patch_area(piece->patch);

      if (sum > 0 &&
          std::abs(sum - area) <= std::min(5e-7, 1e-4 * area + 1e-15))
        {
          for (std::size_t q = first; q < rule.size(); ++q)
            rule.weights[q] *= area / sum;
          return true;
        }
      for (auto *array : {&rule.x, &rule.y, &rule.weights})
        array->resize(first);
      return false;
    }



    /** Fit one cubic to curve @p k of @p run, and say whether it is close. */
    bool
    fit_run_curve(const PieceRun &run, const unsigned int k, Cubic &fit)
    {
      // A face follows the parameter of the curve opposite.
      const unsigned int guide  = run.begin->is_face[k] ? 1 - k : k;
      const double       length = run.knot_length(guide);
      const auto         point  = [&](const double fraction) {
        const auto [piece, s] = run.find(guide, fraction * length);
        return curve_of(*piece, k).value(s);
      };

      // Interpolate at thirds.
      const Point start = curve_of(*run.begin, k).value(0);
      const auto  a     = point(1. / 3) - start;
      const auto  b     = point(2. / 3) - start;
      const auto  c     = curve_of(*(run.end - 1), k).value(1) - start;
      fit.coefficients  = {{start,
                            9. * a - 4.5 * b + c,
                            -22.5 * a + 18. * b - 4.5 * c,
                            13.5 * (a - b) + 4.5 * c}};

      const auto samples = {0.12, 0.25, 0.5, 0.75, 0.88};
      return std::all_of(samples.begin(), samples.end(), [&](const double s) {
        return fit.value(s).distance(point(s)) <=
               std::min(1e-3, 2e-3 * c.norm());
      });
    }
  } // namespace



  void
  make_compressed_rule(const Tiling   &tiling,
                       const LineRule &along,
                       const LineRule &across,
                       VolumeRule     &rule)
  {
    for (auto *array : {&rule.x, &rule.y, &rule.weights})
      array->clear();
    merge_runs(
      tiling,
      [&](const PieceRun &run) {
        return append_run_rule(run, tiling.direction, along, across, rule);
      },
      [&](const Piece &piece) {
        append_piece_rule(piece, along, across, rule);
      });
  }



  std::vector<Patch>
  merged_patches(const Tiling &tiling)
  {
    std::vector<Patch> patches;
    merge_runs(
      tiling,
      [&](const PieceRun &run) {
        Patch patch;
        if (!fit_run_curve(run, 0, patch.lower) ||
            !fit_run_curve(run, 1, patch.upper) || !is_unfolded(patch))
          return false;
        patches.push_back(patch);
        return true;
      },
      [&](const Piece &piece) { patches.push_back(piece.patch); });
    return patches;
  }
} // namespace marscut::NonMatching::internal
