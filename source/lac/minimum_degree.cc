#include <algorithm>
#include <cstdint>
#include <queue>

#include "minimum_degree.h"

namespace marscut::internal
{
  void
  MinimumDegree::add_clique(const std::vector<unsigned int> &members)
  {
    cliques.push_back({{static_cast<unsigned int>(all_members.size()),
                        static_cast<unsigned int>(members.size())}});
    all_members.insert(all_members.end(), members.begin(), members.end());
  }

  dealii::ArrayView<const unsigned int>
  MinimumDegree::members_of(const unsigned int clique) const
  {
    const Range range = cliques[clique].variables;
    return {all_members.data() + range.begin, range.size};
  }

  dealii::ArrayView<unsigned int>
  MinimumDegree::cliques_of(const unsigned int variable)
  {
    const Range range = variables[variable].cliques;
    return {all_cliques.data() + range.begin, range.size};
  }

  void
  MinimumDegree::list_cliques_of_variables()
  {
    for (const unsigned int member : all_members)
      ++variables[member].count;
    unsigned int begin = 0;
    for (Variable &variable : variables)
      {
        variable.cliques = {begin, 0};
        begin += std::exchange(variable.count, 0);
      }
    all_cliques.resize(begin);
    for (unsigned int clique = 0; clique < cliques.size(); ++clique)
      for (const unsigned int member : members_of(clique))
        {
          Range &range                            = variables[member].cliques;
          all_cliques[range.begin + range.size++] = clique;
        }
  }

  void
  MinimumDegree::find_neighbors(const unsigned int pivot)
  {
    neighbors.clear();
    for (const unsigned int clique : cliques_of(pivot))
      for (const unsigned int member : members_of(clique))
        if (variables[member].count++ == 0)
          neighbors.push_back(member);
  }

  unsigned int
  MinimumDegree::external_degree(const unsigned int pivot)
  {
    find_neighbors(pivot);
    unsigned int degree = 0;
    for (const unsigned int neighbor : neighbors)
      {
        Variable  &variable = variables[neighbor];
        const bool is_inner =
          std::exchange(variable.count, 0) == variable.cliques.size &&
          variable.may_eliminate;
        degree += is_inner ? 0 : variable.weight;
      }
    return degree;
  }

  void
  MinimumDegree::eliminate(const unsigned int pivot)
  {
    // The new clique absorbs every clique that lies within it.
    const unsigned int merged = cliques.size();
    find_neighbors(pivot);
    for (const unsigned int neighbor : neighbors)
      for (const unsigned int c : cliques_of(neighbor))
        if (++cliques[c].count == cliques[c].variables.size)
          cliques[c].parent = merged;

    edge.clear();
    for (const unsigned int neighbor : neighbors)
      {
        Variable    &variable = variables[neighbor];
        const auto   list     = cliques_of(neighbor);
        unsigned int n_left   = 0;
        for (const unsigned int c : list)
          if (cliques[c].parent == none)
            {
              cliques[c].count = 0;
              list[n_left++]   = c;
            }
        variable.count       = 0;
        variable.has_changed = true;
        if (n_left == 0 && variable.may_eliminate)
          variable.eliminated_in = merged;
        else
          {
            list[n_left]          = merged;
            variable.cliques.size = n_left + 1;
            edge.push_back(neighbor);
          }
      }
    add_clique(edge);
  }

  void
  MinimumDegree::eliminate_all()
  {
    list_cliques_of_variables();

    // The degree is in the upper half of an entry, and the variable below.
    const auto entry_of = [this](const unsigned int variable) {
      return std::uint64_t(external_degree(variable)) << 32U | variable;
    };
    std::vector<std::uint64_t> entries;
    for (unsigned int variable = 0; variable < variables.size(); ++variable)
      if (variables[variable].may_eliminate)
        entries.push_back(entry_of(variable));
    std::priority_queue queue(std::greater<>(), std::move(entries));

    // Degrees mostly rise, so one is computed anew only when its turn comes.
    while (!queue.empty())
      {
        const auto pivot = static_cast<unsigned int>(queue.top());
        queue.pop();
        if (variables[pivot].eliminated_in != none)
          continue;
        if (std::exchange(variables[pivot].has_changed, false))
          queue.push(entry_of(pivot));
        else
          eliminate(pivot);
      }
  }
} // namespace marscut::internal
