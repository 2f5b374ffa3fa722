#ifndef marscut_lac_multifrontal_h
#define marscut_lac_multifrontal_h

#include <deque>

#include "assembly_tree.h"
#include "front.h"

namespace marscut::internal
{
  /**
   * Static condensation by the multifrontal method. Elements merge into ever
   * larger patches, and each patch eliminates the unknowns that only it
   * touches.
   */
  class Multifrontal
  {
  public:
    /**
     * Replace @p elements by Schur complements, which this object owns. If that
     * is unstable, change nothing: the matrix needs a solver that pivots.
     */
    void
    condense(std::vector<Element> &elements, Unknowns &unknowns);

    /** See Front::substitute_forward(). */
    void
    substitute_forward(double *vectors, const std::size_t width) const;

    /** See Front::substitute_back(). */
    void
    substitute_back(double *vectors, const std::size_t width) const;

  private:
    /** A range of nodes that one thread takes. */
    struct Task
    {
      unsigned int begin, end;
    };

    void
    schedule();

    bool
    factorize(const unsigned int          node,
              const std::vector<Element> &elements,
              const Unknowns             &unknowns);

    std::vector<TreeNode> nodes;
    std::vector<Front>    fronts;

    /** The tasks of one wave depend only on those of earlier waves. */
    std::vector<std::vector<Task>> waves;

    std::deque<dealii::FullMatrix<double>> schur_complements;
  };
} // namespace marscut::internal

#endif
