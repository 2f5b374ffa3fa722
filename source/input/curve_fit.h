#ifndef marscut_input_curve_fit_h
#define marscut_input_curve_fit_h

#include <marscut/geometry/cubic.h>

#include <vector>

namespace marscut::internal
{
  /** The mean of some measured points, and their number. */
  struct OutlineSample
  {
    Point  point;
    double weight;
  };

  /** A B-spline curve, fitted by least squares to samples with unit noise. */
  class CurveFit
  {
  public:
    /**
     * Of a line, a parabola and cubic splines with more and more knots, the one
     * of least cost(). An open curve needs two samples, a closed one four.
     */
    static CurveFit
    best(const std::vector<OutlineSample> &samples, const bool closed);

    /**
     * The sum of squared distances plus a price for each coefficient, as in
     * Mallows's criterion. Unlike a bound on the distances, this neither
     * shrinks the curve nor needs the noise to be known well.
     */
    double
    cost() const
    {
      return total_cost;
    }

    /** The first or last point, and the unit tangent there. */
    std::pair<Point, dealii::Tensor<1, 2>>
    end(const bool last) const;

    /** Points that trace the curve, from its start to just before its end. */
    std::vector<Point>
    trace() const;

    /** The price of a coefficient: noise alone seldom gains as much. */
    static constexpr double price = 6;

  private:
    /** The B-splines that are not zero at a parameter. */
    struct Basis
    {
      std::array<std::size_t, 4> indices;
      std::array<double, 4>      values, slopes;
    };

    CurveFit(const std::vector<OutlineSample> &samples,
             std::vector<double>               parameters,
             const bool                        closed,
             const unsigned int                degree,
             const std::size_t                 n_spans);

    Basis
    basis(double t) const;

    std::pair<Point, dealii::Tensor<1, 2>>
    point_and_slope(const double t) const;

    void
    solve(const std::vector<OutlineSample> &samples,
          const std::vector<double>        &parameters);

    bool         closed;
    unsigned int degree;
    std::size_t  n_spans;

    /** The ends of the spans, and #degree more knots on either side. */
    std::vector<double> knots;
    std::vector<Point>  coefficients;
    double              total_cost = 0;
  };
} // namespace marscut::internal

#endif
