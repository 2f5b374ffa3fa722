#ifndef marscut_space_spline_space_h
#define marscut_space_spline_space_h

#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/vector.h>

#include <marscut/geometry/boundary.h>

namespace marscut::internal
{
  /**
   * The scalar splines with a Boundary's own knots and end conditions, in the
   * basis of B-splines. They may jump at corners. Integrals are taken over the
   * knots' parameter, which is close to the arc length.
   */
  class SplineSpace
  {
  public:
    /** Coefficients, or loads. */
    using Vector = dealii::Vector<double>;

    /** A Gauss point. */
    struct Node
    {
      BoundarySite site;
      double       weight;
    };

    /** The space on the ids that are @p included. It refers to @p boundary. */
    SplineSpace(const Boundary &boundary, const std::vector<bool> &included);

    /** The dimension. */
    unsigned int
    size() const
    {
      return n_functions;
    }

    /** Whether the space covers a @p segment of a @p loop. */
    bool
    covers(const unsigned int loop, const unsigned int segment) const
    {
      return pieces[loop][segment].degree > 0;
    }

    /** A rule that is exact for products of two splines. */
    const std::vector<Node> &
    get_nodes() const
    {
      return nodes;
    }

    /** The derivative of the arc length by the parameter. */
    double
    stretching(const BoundarySite &site) const;

    /** The value of the spline with these @p coefficients. */
    double
    value(const Vector &coefficients, const BoundarySite &site) const;

    /** Add a point load of the given @p size. */
    void
    add_load(const BoundarySite &site, const double size, Vector &loads) const;

    /** The loads of a function with these @p values at the nodes. */
    Vector
    integrate(const std::vector<double> &values) const;

    /** The $L^2$ projection of the function that has these @p loads. */
    Vector
    project(Vector loads) const;

    /**
     * The $v$ with $(v, \phi) + (\beta v', \phi') = (g, \phi)$, for the @p
     * loads of $g$, and @p beta at the nodes. The prime is by arc length.
     */
    Vector
    smooth(Vector loads, const std::vector<double> &beta) const;

    /**
     * The spline whose wave of number $k$ is that of @p coefficients times
     * $(k^2 / (k^2 + k_0^2))^n$, where $k_0$ is the @p cutoff.
     */
    Vector
    high_pass(Vector             coefficients,
              const double       cutoff,
              const unsigned int n) const;

  private
    : /** The B-splines on one segment, whose start is the knots' origin. */
    struct Piece
    {
      unsigned int                degree = 0;
      std::array<unsigned int, 4> indices{};

      /** Three on either side of the segment. */
      std::array<double, 6> knots{};
    };

    struct Shapes
    {
      std::array<double, 4> values{}, derivatives{};
    };

    /** Add the @p n segments from the @p first on, which no corner divides. */
    void
    add_stretch(const unsigned int loop,
                const unsigned int first,
                const unsigned int n);

    Shapes
    shapes_at(const BoundarySite &site) const;

    void
    factorize(const std::vector<double>   &beta,
              dealii::SparseDirectUMFPACK &inverse) const;

    const Boundary                 &boundary;
    std::vector<std::vector<Piece>> pieces;
    unsigned int                    n_functions = 0;
    std::vector<Node>               nodes;
    dealii::SparseDirectUMFPACK     inverse_mass;
  };
} // namespace marscut::internal

#endif
