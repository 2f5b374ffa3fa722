#ifndef marscut_lac_assembly_tree_h
#define marscut_lac_assembly_tree_h

#include "element.h"

namespace marscut::internal
{
  /** A patch of elements: one front of the multifrontal method. */
  struct TreeNode
  {
    /** What is assembled here: elements, and other nodes' Schur complements. */
    std::vector<unsigned int> elements, children;

    /** The front's unknowns. Any two come in the same order in all nodes. */
    std::vector<unsigned int> unknowns;

    /** How many are eliminated here, and how many of those are no constraints.
     */
    unsigned int n_eliminated = 0, n_positive = 0;

    bool is_root = true;
  };

  /**
   * Choose the order of elimination by CAMD, the constrained approximate
   * minimum degree of Trilinos, and return the nodes in postorder. An element
   * may be in none.
   *
   * Along the band of cut cells, which the ghost penalty couples cell by cell,
   * this needs about half the operations of nested dissection by grid lines.
   */
  std::vector<TreeNode>
  make_assembly_tree(const std::vector<Element> &elements,
                     const Unknowns             &unknowns);
} // namespace marscut::internal

#endif
