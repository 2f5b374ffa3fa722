#include <boost/container/small_vector.hpp>
#include <trilinos_camd.h>

#include <algorithm>
#include <cstdint>
#include <new>
#include <numeric>

#include "assembly_tree.h"

namespace marscut::internal
{
  namespace
  {
    constexpr unsigned int none = dealii::numbers::invalid_unsigned_int;

    /** The cliques around one variable, which seldom need the heap. */
    template <typename T>
    using ShortList = boost::container::small_vector<T, 12>;

    /** The quotient graph: cliques of weighted variables. */
    struct Graph
    {
      struct Variable
      {
        unsigned int weight        = 0;
        bool         may_eliminate = false;

        /** The clique of the front that eliminates it. */
        unsigned int eliminated_in = none;
      };

      struct Clique
      {
        /** The variables that are left in it. */
        std::vector<unsigned int> members;

        /** The clique that it was merged into. */
        unsigned int parent = none;
      };

      std::vector<Variable> variables;

      /** Those of the elements, and then those of the fronts. */
      std::vector<Clique> cliques;
    };

    /** The cost, in flops, of adding one entry to the parent's front.
     */
    constexpr double operations_per_copy = 32;

    /**
     * Enter the elements in @p graph, and return the variable of each unknown.
     * A variable is all unknowns that are touched from the same places. So the
     * pressure at a node goes with its velocity, and has a safe pivot.
     */
    std::vector<unsigned int>
    make_graph(const std::vector<Element> &elements,
               const Unknowns             &unknowns,
               Graph                      &graph)
    {
      // Hash the cells around each unknown: a bit for each cell index modulo 8.
      // A collision only stores some explicit zeros.
      std::vector<std::uint64_t> places(unknowns.scales.size());
      for (const Element &element : elements)
        {
          const unsigned int bit =
            unsigned(element.place[0]) % 8 + unsigned(element.place[1]) % 8 * 8;
          for (const auto &entry : element.entries)
            places[entry.first] |= std::uint64_t(1) << bit;
        }

      std::vector<unsigned int>  variable_of(places.size(), none);
      std::vector<std::uint64_t> places_of_variable;
      std::vector<unsigned int>  last_element;
      std::vector<unsigned int>  members;
      for (unsigned int e = 0; e < elements.size(); ++e)
        {
          const unsigned int first_new = graph.variables.size();
          members.clear();

          // Fronts are symmetric, so none may absorb an element that is not.
          const auto &entries = elements[e].entries;
          if (std::none_of(entries.begin(),
                           entries.end(),
                           [&](const auto &entry) {
                             return unknowns.may_eliminate[entry.first] != 0;
                           }))
            {
              graph.cliques.push_back({members});
              continue;
            }
          for (const auto &[unknown, row] : entries)
            {
              unsigned int &v = variable_of[unknown];
              if (v == none)
                {
                  const bool may_eliminate =
                    unknowns.may_eliminate[unknown] != 0;
                  v = first_new;
                  while (v < graph.variables.size() &&
                         (places_of_variable[v] != places[unknown] ||
                          graph.variables[v].may_eliminate != may_eliminate))
                    ++v;
                  if (v == graph.variables.size())
                    {
                      graph.variables.push_back({0, may_eliminate});
                      places_of_variable.push_back(places[unknown]);
                      last_element.push_back(none);
                    }
                  ++graph.variables[v].weight;
                }
              if (std::exchange(last_element[v], e) != e)
                members.push_back(v);
            }
          graph.cliques.push_back({members});
        }
      return variable_of;
    }

    /** The variables by approximate minimum degree, with those that must stay
     * last. */
    std::vector<int>
    order_by_camd(const Graph &graph)
    {
      const int                                     n = graph.variables.size();
      std::vector<ShortList<const Graph::Clique *>> cliques_of(n);
      for (const Graph::Clique &clique : graph.cliques)
        for (const unsigned int member : clique.members)
          cliques_of[member].push_back(&clique);

      // CAMD orders group by group, and needs their numbers to be below n.
      std::vector<int> starts{0}, neighbors, last_row(n, -1), groups(n),
        order(n);
      for (int v = 0; v < n; ++v)
        {
          for (const Graph::Clique *clique : cliques_of[v])
            for (const unsigned int member : clique->members)
              if (std::exchange(last_row[member], v) != v)
                neighbors.push_back(member);

          starts.push_back(neighbors.size());
          groups[v] = graph.variables[v].may_eliminate || n == 1 ? 0 : 1;
        }
      if (n > 0 && trilinos_camd_order(n,
                                       starts.data(),
                                       neighbors.data(),
                                       order.data(),
                                       nullptr,
                                       nullptr,
                                       groups.data()) < TRILINOS_CAMD_OK)
        throw std::bad_alloc();
      return order;
    }

    /** Symbolic elimination in the given @p order. Each front adds a clique. */
    void
    eliminate(const std::vector<int> &order, Graph &graph)
    {
      std::vector<unsigned int> rank_of(order.size());
      for (unsigned int rank = 0; rank < order.size(); ++rank)
        rank_of[order[rank]] = rank;

      // A clique waits for its first variable, which is its last member.
      std::vector<ShortList<unsigned int>> waiting(order.size());
      const auto goes_later = [&](const unsigned int a, const unsigned int b) {
        return rank_of[a] > rank_of[b];
      };
      const auto queue = [&](const unsigned int c) {
        if (const auto &members = graph.cliques[c].members; !members.empty())
          waiting[members.back()].push_back(c);
      };
      const unsigned int n_elements = graph.cliques.size();
      for (unsigned int c = 0; c < n_elements; ++c)
        {
          auto &members = graph.cliques[c].members;
          std::sort(members.begin(), members.end(), goes_later);
          queue(c);
        }

      std::vector<unsigned int> members, merged;
      for (const int v : order)
        if (graph.variables[v].may_eliminate)
          {
            // A variable that lies in one front alone is eliminated there.
            unsigned int front = waiting[v][0];
            if (waiting[v].size() > 1 || front < n_elements)
              {
                front = graph.cliques.size();
                members.clear();
                for (const unsigned int c : waiting[v])
                  {
                    const auto &more = graph.cliques[c].members;
                    merged.clear();
                    std::set_union(members.begin(),
                                   members.end(),
                                   more.begin(),
                                   more.end(),
                                   std::back_inserter(merged),
                                   goes_later);
                    members.swap(merged);
                    graph.cliques[c].parent = front;
                  }
                graph.cliques.push_back({members});
              }
            graph.variables[v].eliminated_in = front;
            graph.cliques[front].members.pop_back();
            queue(front);
          }
    }

    double
    operations(const double n_eliminated, const double n_left)
    {
      return n_eliminated * (n_left * (n_left + n_eliminated) +
                             n_eliminated * n_eliminated / 3);
    }

    /**
     * Relaxed amalgamation: for each clique from @p first on, the one whose
     * front does its work. A child merges into its parent if the added flops
     * cost less than copying its Schur complement.
     */
    std::vector<unsigned int>
    amalgamate(const Graph &graph, const unsigned int first)
    {
      const unsigned int  n = graph.cliques.size();
      std::vector<double> inner(n);
      std::vector<double> edge(n);
      for (const auto &variable : graph.variables)
        if (variable.eliminated_in != none)
          inner[variable.eliminated_in] += variable.weight;
      for (unsigned int c = first; c < n; ++c)
        for (const unsigned int member : graph.cliques[c].members)
          edge[c] += graph.variables[member].weight;

      std::vector<unsigned int> front_of(n);
      std::iota(front_of.begin(), front_of.end(), 0);
      for (unsigned int c = first; c < n; ++c)
        if (const unsigned int p = graph.cliques[c].parent;
            p != none && operations(inner[p] + inner[c], edge[p]) <
                           operations(inner[p], edge[p]) +
                             operations(inner[c], edge[c]) +
                             operations_per_copy * edge[c] * edge[c] / 2)
          {
            inner[p] += inner[c];
            front_of[c] = p;
          }
      for (unsigned int c = n; c-- > first;)
        front_of[c] = front_of[front_of[c]];
      return front_of;
    }

    /** The cliques that have a front of their own, in postorder. */
    std::vector<unsigned int>
    postorder(const Graph                     &graph,
              const unsigned int               first,
              const std::vector<unsigned int> &front_of)
    {
      const unsigned int n         = graph.cliques.size();
      const auto         parent_of = [&](const unsigned int c) {
        return graph.cliques[c].parent == none ?
                         n :
                         front_of[graph.cliques[c].parent];
      };
      std::vector<unsigned int> sizes(n + 1);
      for (unsigned int c = first; c < n; ++c)
        if (front_of[c] == c)
          sizes[parent_of(c)] += ++sizes[c];

      // Each subtree is filled from its end.
      std::vector<unsigned int> order(sizes[n]);
      std::vector<unsigned int> ends(n + 1, sizes[n]);
      for (unsigned int c = n; c-- > first;)
        if (front_of[c] == c)
          {
            ends[c]        = ends[parent_of(c)] - 1;
            order[ends[c]] = c;
            ends[parent_of(c)] -= sizes[c];
          }
      return order;
    }

    /** Sort @p items by a @p key below @p n_keys; return where each key starts.
     */
    template <typename Key>
    std::vector<unsigned int>
    counting_sort(std::vector<unsigned int> &items,
                  const std::size_t          n_keys,
                  const Key                 &key)
    {
      std::vector<unsigned int> starts(n_keys + 2);
      for (const unsigned int item : items)
        ++starts[key(item) + 2];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (const unsigned int item : std::vector<unsigned int>(items))
        items[starts[key(item) + 1]++] = item;
      return starts;
    }
  } // namespace

  std::vector<TreeNode>
  make_assembly_tree(const std::vector<Element> &elements,
                     const Unknowns             &unknowns)
  {
    Graph                           graph;
    const std::vector<unsigned int> variable_of =
      make_graph(elements, unknowns, graph);
    eliminate(order_by_camd(graph), graph);
    const unsigned int              first    = elements.size();
    const std::vector<unsigned int> front_of = amalgamate(graph, first);
    const std::vector<unsigned int> fronts = postorder(graph, first, front_of);

    std::vector<TreeNode>     nodes(fronts.size());
    std::vector<unsigned int> node_of_front(graph.cliques.size());
    for (unsigned int node = 0; node < nodes.size(); ++node)
      node_of_front[fronts[node]] = node;
    const auto node_of = [&](const unsigned int clique) -> unsigned int {
      return clique == none ? nodes.size() : node_of_front[front_of[clique]];
    };
    for (unsigned int c = 0; c < graph.cliques.size(); ++c)
      if (const unsigned int parent = graph.cliques[c].parent;
          parent != none && front_of[c] == c)
        {
          if (c < first)
            nodes[node_of(parent)].elements.push_back(c);
          else
            {
              nodes[node_of(parent)].children.push_back(node_of(c));
              nodes[node_of(c)].is_root = false;
            }
        }

    // A run is the unknowns of one variable and one sign of the pivot. Runs are
    // ordered by node, and within a node the constraints come last.
    std::vector<unsigned int> members;
    for (unsigned int unknown = 0; unknown < variable_of.size(); ++unknown)
      if (variable_of[unknown] != none)
        members.push_back(unknown);
    std::vector<unsigned int> runs(2 * graph.variables.size());
    std::iota(runs.begin(), runs.end(), 0);
    const std::vector<unsigned int> first_member =
      counting_sort(members, runs.size(), [&](const unsigned int unknown) {
        return 2 * variable_of[unknown] +
               (unknowns.is_constraint[unknown] != 0 ? 1 : 0);
      });
    const std::vector<unsigned int> first_run =
      counting_sort(runs, 2 * nodes.size() + 2, [&](const unsigned int run) {
        return 2 * node_of(graph.variables[run / 2].eliminated_in) + run % 2;
      });
    std::vector<unsigned int> rank_of(runs.size());
    for (unsigned int rank = 0; rank < runs.size(); ++rank)
      rank_of[runs[rank]] = rank;

    std::vector<unsigned int> ranks;
    std::vector<unsigned int> list;
    for (unsigned int n = 0; n < nodes.size(); ++n)
      {
        const auto append = [&](const unsigned int rank) {
          list.insert(list.end(),
                      members.begin() + first_member[runs[rank]],
                      members.begin() + first_member[runs[rank] + 1]);
        };
        list.clear();
        for (unsigned int rank = first_run[2 * n]; rank < first_run[2 * n + 1];
             ++rank)
          append(rank);
        nodes[n].n_positive = list.size();
        for (unsigned int rank = first_run[2 * n + 1];
             rank < first_run[2 * n + 2];
             ++rank)
          append(rank);
        nodes[n].n_eliminated = list.size();

        ranks.clear();
        for (const unsigned int variable : graph.cliques[fronts[n]].members)
          for (const unsigned int run : {2 * variable, 2 * variable + 1})
            if (first_member[run] < first_member[run + 1])
              ranks.push_back(rank_of[run]);
        std::sort(ranks.begin(), ranks.end());
        std::for_each(ranks.begin(), ranks.end(), append);
        nodes[n].unknowns = list;
      }
    return nodes;
  }
} // namespace marscut::internal
