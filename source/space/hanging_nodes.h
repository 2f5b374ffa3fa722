#ifndef marscut_space_hanging_nodes_h
#define marscut_space_hanging_nodes_h

#include <marscut/space/active_space.h>

namespace marscut::internal
{
  /**
   * The constraints of hanging nodes for one degree $k$, by substitution. A
   * cell keeps its $(k+1)^2$ slots for unknowns, but those on a hanging face
   * hold the unknowns of the coarse face. Its nodal values are then $T$ times
   * its unknowns, with deal.II's prolongation on those faces and the identity
   * elsewhere.
   */
  class HangingNodes
  {
  public:
    /** The object for a @p degree. */
    static const HangingNodes &
    get(const unsigned int degree);

    /** Node @p t along a @p face, as TensorBasis numbers it. */
    unsigned int
    face_node(const unsigned int face, const unsigned int t) const
    {
      return face < 2 ? t * (k + 1) + face * k : (face - 2) * k * (k + 1) + t;
    }

    /** Whether the slot of a @p node holds an unknown that lies elsewhere. */
    bool
    is_substituted(const ActiveSpace::Hanging hanging,
                   const unsigned int         node) const;

    /** Multiply the @p values, which are @p stride apart, by $T$ or, if @p
     * is_transposed, by $T^T$. */
    void
    apply(const ActiveSpace::Hanging hanging,
          const bool                 is_transposed,
          double                    *values,
          const std::size_t          stride = 1) const;

    /** Replace the rows and columns of a cell, from @p first on, by those of
     * $T^T A T$. */
    void
    condense(const ActiveSpace::Hanging  hanging,
             const unsigned int          first,
             dealii::FullMatrix<double> &matrix) const;

    /** The weight of a slot in a node of the patch of a face. */
    struct Weight
    {
      unsigned int node, slot;
      double       value;
    };

    /**
     * The values on the patch of a @p face, as ActiveSpace::add_on_faces()
     * orders them, from the slots of its @p own cell and then of the @p other.
     * If that @p is_coarser, its child beside the face stands for it.
     */
    const std::vector<Weight> &
    patch_weights(const unsigned int         face,
                  const ActiveSpace::Hanging own,
                  const ActiveSpace::Hanging other,
                  const bool                 is_coarser) const;

  private:
    explicit HangingNodes(const unsigned int degree);

    /** Apply the prolongation to one @p half, or its transpose, to a line of @p
     * values. */
    void
    prolong(const unsigned int half,
            const bool         is_transposed,
            double            *values,
            const std::size_t  stride) const;

    unsigned int                              k;
    std::array<dealii::FullMatrix<double>, 2> prolongations;
  };
} // namespace marscut::internal

#endif
