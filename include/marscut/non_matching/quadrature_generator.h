#ifndef marscut_non_matching_quadrature_generator_h
#define marscut_non_matching_quadrature_generator_h

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/quadrature.h>
#include <deal.II/hp/q_collection.h>
#include <deal.II/non_matching/immersed_surface_quadrature.h>

#include <marscut/non_matching/mesh_classifier.h>

#include <memory>
#include <vector>

namespace marscut::NonMatching
{
  /** What the generators for cells (@p dim = 2) and faces (1) have in common.
   */
  template <int dim>
  class QuadratureGeneratorBase
  {
  public:
    /** Cut by a copy of @p boundary. The first of the rules is active. */
    QuadratureGeneratorBase(const dealii::hp::QCollection<1> &quadratures_1d,
                            const Boundary                   &boundary);

    /** Cut by the boundary as of the latest `mesh_classifier.reclassify()`. */
    QuadratureGeneratorBase(const dealii::hp::QCollection<1> &quadratures_1d,
                            const MeshClassifier<2>          &mesh_classifier);

    /** Destructor. */
    ~QuadratureGeneratorBase();

    /** The rule for the part in the domain. */
    const dealii::Quadrature<dim> &
    get_inside_quadrature() const;

    /** The rule for the rest. */
    const dealii::Quadrature<dim> &
    get_outside_quadrature() const;

    /**
     * The rule for the boundary, with normals that point out of the domain. On
     * a face, these are the points between the parts, with weight 1.
     */
    const dealii::NonMatching::ImmersedSurfaceQuadrature<dim, 2> &
    get_surface_quadrature() const;

    /** Choose among the one-dimensional rules. */
    void
    set_1D_quadrature(const unsigned int q_index);

  private:
    template <int>
    friend class QuadratureGenerator;
    template <int>
    friend class FaceQuadratureGenerator;

    std::unique_ptr<internal::GeneratorState>              state;
    dealii::Quadrature<dim>                                inside;
    dealii::Quadrature<dim>                                outside;
    dealii::NonMatching::ImmersedSurfaceQuadrature<dim, 2> surface;
  };

  /**
   * Makes rules for the parts of a box or cell that are inside and outside a
   * Boundary, and for the boundary within it. It stands in for
   * dealii::NonMatching::QuadratureGenerator and DiscreteQuadratureGenerator.
   *
   * The one-dimensional rule is used along each arc, and along and across each
   * Patch. With $n$ Gauss points, polynomials of total degree $2n/3 - 2$ are
   * integrated exactly, and smooth functions to order $2n$ on a resolved
   * boundary. Each thread needs an object of its own. @p dim must be 2.
   */
  template <int dim>
  class QuadratureGenerator : public QuadratureGeneratorBase<dim>
  {
  public:
    using QuadratureGeneratorBase<dim>::QuadratureGeneratorBase;

    /** Make the rules of @p box, in physical coordinates. */
    void
    generate(const dealii::BoundingBox<dim> &box);

    /** Make the rules of the active @p cell, in the coordinates of the unit
     * cell. */
    template <typename Accessor>
    void
    generate(const dealii::TriaIterator<Accessor> &cell)
    {
      generate(internal::box_of(cell), dealii::create_unit_bounding_box<dim>());
    }

    /** The physical unit tangent at each surface point, the domain on its left.
     */
    const std::vector<dealii::Tensor<1, dim>> &
    get_surface_tangents() const;

    /** The physical curvature at each surface point, positive on a disk. */
    const std::vector<double> &
    get_surface_curvatures() const;

    /** The loop of the Boundary that each surface point is on. */
    const std::vector<unsigned int> &
    get_surface_loops() const;

  private:
    /** Cut @p box, and map the rules onto @p target. */
    void
    generate(const dealii::BoundingBox<dim> &box,
             const dealii::BoundingBox<dim> &target);

    std::vector<dealii::Tensor<1, dim>> tangents;
  };

  /**
   * Makes rules for the parts of a face that are inside and outside a Boundary.
   * It stands in for dealii::NonMatching::FaceQuadratureGenerator and
   * DiscreteFaceQuadratureGenerator.
   *
   * Where the boundary lies along the face, the face is outside, and the
   * surface rule of QuadratureGenerator covers it. So the two classes together
   * satisfy the divergence theorem on every cell.
   */
  template <int dim>
  class FaceQuadratureGenerator : public QuadratureGeneratorBase<dim - 1>
  {
  public:
    using QuadratureGeneratorBase<dim - 1>::QuadratureGeneratorBase;

    /** Make the rules of a face of @p box, in the physical coordinate along it.
     */
    void
    generate(const dealii::BoundingBox<dim> &box,
             const unsigned int              face_index);

    /** Make the rules of a face of @p cell, in the coordinates of the unit
     * cell. */
    template <typename Accessor>
    void
    generate(const dealii::TriaIterator<Accessor> &cell,
             const unsigned int                    face_index)
    {
      generate(internal::box_of(cell),
               dealii::create_unit_bounding_box<dim>(),
               face_index);
    }

  private:
    /** Cut a face of @p box, and map the rules onto that of @p target. */
    void
    generate(const dealii::BoundingBox<dim> &box,
             const dealii::BoundingBox<dim> &target,
             const unsigned int              face_index);
  };
} // namespace marscut::NonMatching

#endif
