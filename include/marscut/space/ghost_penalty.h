#ifndef marscut_space_ghost_penalty_h
#define marscut_space_ghost_penalty_h

#include <deal.II/base/tensor.h>
#include <deal.II/lac/full_matrix.h>

#include <array>
#include <vector>

#ifndef DOXYGEN
DEAL_II_NAMESPACE_OPEN
template <int, int>
class FiniteElement;
DEAL_II_NAMESPACE_CLOSE
#endif

namespace marscut
{
  /**
   * The penalty on jumps of normal derivatives across a face $E$,
   * @f[
   *   \gamma \sum_{l=1}^k c_l \int_E [\partial_n^l u] [\partial_n^l v],
   * @f]
   * for FE_Q of any degree $k$ and for systems of FE_Q, between axis-parallel
   * rectangles. At a hanging face, the coarse cell counts as one of the size of
   * the fine cell, with its own polynomial. It is built from the 1D
   * polynomials, because dealii::FEInterfaceValues stops at third derivatives.
   */
  class GhostPenalty
  {
  public:
    /** The weights $c_l$, where $h$ is the cells' mean extent across the face.
     */
    enum class Weighting
    {
      /** $h^{2l-1} / ((l-1)!)^2$, to go with $(\nabla u, \nabla v)$. */
      stiffness,
      /** $h^{2l+1} / (l!)^2$, to go with $(u, v)$. */
      mass
    };

    /** The penalty for every component of @p fe, with the factor @p gamma. */
    GhostPenalty(const dealii::FiniteElement<2, 2> &fe,
                 const Weighting                    weighting,
                 const double                       gamma);

    /**
     * The matrix of face @p face_no of @p cell. Its rows are the cell's
     * unknowns and then the neighbour's, so shared unknowns appear twice. A
     * hanging face is visited from its fine side.
     */
    template <typename CellIterator>
    dealii::FullMatrix<double>
    face_matrix(const CellIterator &cell, const unsigned int face_no) const;

    /**
     * The scalar matrix, for $\gamma = 1$, of two squares of side @p h, with
     * the unknowns in the order of ActiveSpace::add_on_faces().
     */
    static dealii::FullMatrix<double>
    patch_matrix(const unsigned int degree,
                 const Weighting    weighting,
                 const double       h);

  private:
    dealii::FullMatrix<double>
    face_matrix(const std::array<dealii::Tensor<1, 2>, 2> &diagonals,
                const dealii::Tensor<1, 2>                &shift,
                const unsigned int                         face_no,
                const bool                                 is_hanging) const;

    /** A component's 1D nodes, and its unknowns in lexicographic order. */
    struct Component
    {
      std::vector<double>       nodes;
      std::vector<unsigned int> dofs;
    };

    std::vector<Component> components;
    unsigned int           n_dofs;
    Weighting              weighting;
    double                 gamma;
  };



  template <typename CellIterator>
  dealii::FullMatrix<double>
  GhostPenalty::face_matrix(const CellIterator &cell,
                            const unsigned int  face_no) const
  {
    AssertThrow(
      !cell->at_boundary(face_no) && cell->neighbor(face_no)->is_active(),
      dealii::ExcMessage(
        "The ghost penalty needs a face whose neighbour is active. Visit a hanging face from its fine side."));
    const auto neighbor = cell->neighbor(face_no);
    return face_matrix({{cell->vertex(3) - cell->vertex(0),
                         neighbor->vertex(3) - neighbor->vertex(0)}},
                       neighbor->vertex(0) - cell->vertex(0),
                       face_no,
                       cell->neighbor_is_coarser(face_no));
  }
} // namespace marscut

#endif
