#include <deal.II/base/multithread_info.h>

#include <marscut/base/threads.h>

#include <atomic>

#include "multifrontal.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * A body's near-null space (constants and rigid motions) makes its last
     * pivots small, and of either sign. This many are left to the sparse
     * solver, which pivots.
     */
    constexpr unsigned int n_left_for_pivoting = 16;

    /** More tasks than threads even out their unequal sizes. */
    constexpr unsigned int tasks_per_thread = 8;
  } // namespace

  void
  Multifrontal::schedule()
  {
    std::vector<double>       work(nodes.size());
    std::vector<unsigned int> first_descendant(nodes.size());
    double                    total = 0;
    for (unsigned int n = 0; n < nodes.size(); ++n)
      {
        const double size = nodes[n].unknowns.size();
        work[n]           = size * size * nodes[n].n_eliminated;
        total += work[n];
        first_descendant[n] = n;
        for (const unsigned int child : nodes[n].children)
          {
            work[n] += work[child];
            first_descendant[n] =
              std::min(first_descendant[n], first_descendant[child]);
          }
      }

    // A small subtree is one task, and each node above is another.
    const unsigned int n_threads = dealii::MultithreadInfo::n_threads();
    const double       most_work =
      n_threads == 1 ? 2 * total : total / (tasks_per_thread * n_threads);
    std::vector<unsigned int> wave(nodes.size());
    waves.resize(1);
    for (unsigned int n = 0; n < nodes.size(); ++n)
      if (work[n] > most_work)
        {
          for (const unsigned int child : nodes[n].children)
            {
              wave[n] = std::max(wave[n], wave[child] + 1);
              if (work[child] <= most_work)
                waves[0].push_back({first_descendant[child], child + 1});
            }
          waves.resize(std::max<std::size_t>(waves.size(), wave[n] + 1));
          waves[wave[n]].push_back({n, n + 1});
        }
      else if (nodes[n].is_root)
        waves[0].push_back({first_descendant[n], n + 1});
  }

  bool
  Multifrontal::factorize(const unsigned int          n,
                          const std::vector<Element> &elements,
                          const Unknowns             &unknowns)
  {
    const TreeNode                               &node = nodes[n];
    static thread_local std::vector<unsigned int> position_of;
    position_of.resize(std::max(position_of.size(), unknowns.scales.size()));
    for (unsigned int i = 0; i < node.unknowns.size(); ++i)
      position_of[node.unknowns[i]] = i;

    Front &front = fronts[n];
    front.reinit(node.unknowns.size(), node.n_eliminated);
    for (const unsigned int element : node.elements)
      front.add(elements[element], position_of.data());
    for (const unsigned int child : node.children)
      front.take_remainder(fronts[child],
                           nodes[child].unknowns.data(),
                           position_of.data());
    return front.eliminate(node.n_positive,
                           node.unknowns.data(),
                           unknowns.scales.data());
  }

  void
  Multifrontal::condense(std::vector<Element> &elements, Unknowns &unknowns)
  {
    nodes = make_assembly_tree(elements, unknowns);
    for (TreeNode &node : nodes)
      if (node.is_root && node.n_eliminated == node.unknowns.size())
        node.n_eliminated -= std::min(node.n_eliminated, n_left_for_pivoting);
    fronts.resize(nodes.size());
    schedule();

    std::atomic<bool> is_stable = true;
    for (const std::vector<Task> &tasks : waves)
      parallel_for(tasks.size(), [&](const std::size_t t) {
        for (unsigned int n = tasks[t].begin; n < tasks[t].end && is_stable;
             ++n)
          if (!factorize(n, elements, unknowns))
            is_stable = false;
      });
    if (!is_stable)
      {
        *this = {};
        return;
      }

    std::vector<Element> remaining;
    for (unsigned int n = 0; n < nodes.size(); ++n)
      {
        const TreeNode &node = nodes[n];
        for (const unsigned int element : node.elements)
          elements[element].entries.clear();
        for (unsigned int i = 0; i < node.n_eliminated; ++i)
          unknowns.is_eliminated[node.unknowns[i]] = 1;
        if (!node.is_root)
          continue;
        Element &element = remaining.emplace_back(Element{
          &schur_complements.emplace_back(fronts[n].release_remainder()), {}});
        for (unsigned int i = node.n_eliminated; i < node.unknowns.size(); ++i)
          element.entries.emplace_back(node.unknowns[i], i - node.n_eliminated);
      }
    for (Element &element : elements)
      if (!element.entries.empty())
        remaining.push_back(std::move(element));
    elements = std::move(remaining);
  }

  void
  Multifrontal::substitute_forward(double           *vectors,
                                   const std::size_t width) const
  {
    for (unsigned int n = 0; n < nodes.size(); ++n)
      if (nodes[n].n_eliminated > 0)
        fronts[n].substitute_forward(nodes[n].unknowns.data(), vectors, width);
  }

  void
  Multifrontal::substitute_back(double *vectors, const std::size_t width) const
  {
    for (auto tasks = waves.rbegin(); tasks != waves.rend(); ++tasks)
      parallel_for(tasks->size(), [&](const std::size_t t) {
        for (unsigned int n = (*tasks)[t].end; n-- > (*tasks)[t].begin;)
          fronts[n].substitute_back(nodes[n].unknowns.data(), vectors, width);
      });
  }
} // namespace marscut::internal
