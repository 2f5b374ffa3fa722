#ifndef marscut_lac_minimum_degree_h
#define marscut_lac_minimum_degree_h

#include <deal.II/base/array_view.h>

#include <vector>

namespace marscut::internal
{
  /**
   * The minimum degree ordering, on a quotient graph of cliques and weighted
   * variables. Each step merges the cliques of the variable that leaves the
   * least weight on the edge, and eliminates all variables inside.
   */
  class MinimumDegree
  {
  public:
    /** Consecutive entries of a long list. */
    struct Range
    {
      unsigned int begin = 0, size = 0;
    };

    struct Variable
    {
      unsigned int weight        = 0;
      bool         may_eliminate = false;

      /** The clique that was made by eliminating it. */
      unsigned int eliminated_in = none;

      Range        cliques     = {};
      unsigned int count       = 0;
      bool         has_changed = false;
    };

    struct Clique
    {
      Range variables;

      /** The clique that it was merged into. */
      unsigned int parent = none;

      unsigned int count = 0;
    };

    static constexpr unsigned int none = -1;

    /** Add a clique of distinct variables. */
    void
    add_clique(const std::vector<unsigned int> &members);

    /** Eliminate what may be. Each step appends a clique. */
    void
    eliminate_all();

    dealii::ArrayView<const unsigned int>
    members_of(const unsigned int clique) const;

    std::vector<Variable> variables;
    std::vector<Clique>   cliques;

  private:
    dealii::ArrayView<unsigned int>
    cliques_of(const unsigned int variable);

    void
    list_cliques_of_variables();

    /** Find the variables in the cliques of @p pivot, and count their visits.
     */
    void
    find_neighbors(const unsigned int pivot);

    unsigned int
    external_degree(const unsigned int pivot);

    void
    eliminate(const unsigned int pivot);

    std::vector<unsigned int> all_members, all_cliques, neighbors, edge;
  };
} // namespace marscut::internal

#endif
