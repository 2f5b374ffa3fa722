#include <marscut/base/threads.h>

#include <atomic>

#include "dissection.h"

namespace marscut::internal
{
  namespace
  {
    constexpr unsigned int no_number = -1;

    struct Cut
    {
      unsigned int direction = 0;
      int          line      = 0;
      double       cost      = std::numeric_limits<double>::infinity();
    };

    /** The grid line near the middle that the fewest unknowns lie along. */
    Cut
    find_cut(const Element *begin, const Element *end)
    {
      Cut                 best;
      std::vector<double> weights;
      for (unsigned int d = 0; d < 2; ++d)
        {
          const auto [least, greatest] =
            std::minmax_element(begin,
                                end,
                                [d](const Element &a, const Element &b) {
                                  return a.place[d] < b.place[d];
                                });
          weights.assign(greatest->place[d] - least->place[d] + 1, 0.);
          double total = 0;
          for (const Element *element = begin; element != end; ++element)
            {
              weights[element->place[d] - least->place[d]] +=
                element->entries.size();
              total += element->entries.size();
            }

          double below = 0;
          for (std::size_t line = 1; line < weights.size(); ++line)
            {
              below += weights[line - 1];
              const double balance = below * (total - below) / (total * total);
              const double cost =
                (weights[line - 1] + weights[line] + 0.02 * total) /
                (balance * balance);
              if (cost < best.cost)
                best = {d, least->place[d] + static_cast<int>(line), cost};
            }
        }
      return best;
    }
  } // namespace

  Dissection::Dissection(std::vector<Element>     all_elements,
                         const std::vector<bool> &may_eliminate,
                         const bool               join_halves)
    : elements(std::move(all_elements))
    , patches{{0, static_cast<unsigned int>(elements.size())}}
  {
    if (join_halves)
      {
        patches.push_back(patches[0]);
        patches[0].children = patches[0].n_children = 1;
      }
    for (unsigned int patch = patches.size() - 1; patch < patches.size();
         ++patch)
      split(patch);
    number_unknowns(may_eliminate);
    is_safe  = patches[0].children > 0 && condense(0);
    elements = {};
  }

  void
  Dissection::split(const unsigned int patch)
  {
    constexpr unsigned int smallest = 12;
    const unsigned int     begin    = patches[patch].begin;
    const unsigned int     end      = patches[patch].end;
    if (end - begin <= smallest)
      return;
    const Cut cut =
      find_cut(&elements[begin], &elements[begin] + (end - begin));
    if (std::isinf(cut.cost))
      return;

    const unsigned int middle =
      std::partition(elements.begin() + begin,
                     elements.begin() + end,
                     [&](const Element &element) {
                       return element.place[cut.direction] < cut.line;
                     }) -
      elements.begin();
    patches[patch].children   = patches.size();
    patches[patch].n_children = 2;
    patches.push_back({begin, middle, 0, 0, patch});
    patches.push_back({middle, end, 0, 0, patch});
  }

  void
  Dissection::number_unknowns(const std::vector<bool> &may_eliminate)
  {
    // An unknown goes with the smallest patch that holds all its elements.
    std::vector<unsigned int> patch_of(may_eliminate.size(), no_number);
    std::vector<double>       diagonal(may_eliminate.size());
    for (unsigned int leaf = 0; leaf < patches.size(); ++leaf)
      for (unsigned int e = patches[leaf].begin;
           e < patches[leaf].end && patches[leaf].children == 0;
           ++e)
        for (const auto &[unknown, row] : elements[e].entries)
          {
            unsigned int &patch = patch_of[unknown];
            if (patch == no_number)
              patch = may_eliminate[unknown] ? leaf : 0;
            while (e < patches[patch].begin || e >= patches[patch].end)
              patch = patches[patch].parent;
            diagonal[unknown] += (*elements[e].matrix)(row, row);
          }

    // Within a patch, constraints such as pressures come after what they
    // constrain.
    const auto class_of = [&](const unsigned int unknown) {
      return 2 * (patches.size() - 1 - patch_of[unknown]) +
             (diagonal[unknown] > 0 ? 0 : 1);
    };
    std::vector<unsigned int> starts(2 * patches.size() + 1);
    for (unsigned int unknown = 0; unknown < patch_of.size(); ++unknown)
      if (patch_of[unknown] != no_number)
        ++starts[class_of(unknown) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (unsigned int patch = 0; patch < patches.size(); ++patch)
      {
        const unsigned int *start = &starts[2 * (patches.size() - 1 - patch)];
        patches[patch].first      = start[0];
        patches[patch].first_negative = start[1];
        patches[patch].last           = start[2];
      }

    order.resize(starts.back());
    number_of.assign(patch_of.size(), no_number);
    for (unsigned int unknown = 0; unknown < patch_of.size(); ++unknown)
      if (patch_of[unknown] != no_number)
        {
          number_of[unknown]        = starts[class_of(unknown)]++;
          order[number_of[unknown]] = unknown;
        }
  }

  bool
  Dissection::condense(const unsigned int number)
  {
    Patch                    &patch = patches[number];
    std::vector<unsigned int> unknowns;
    const auto include = [&unknowns](const std::vector<unsigned int> &more) {
      std::vector<unsigned int> merged(unknowns.size() + more.size());
      merged.erase(std::set_union(unknowns.begin(),
                                  unknowns.end(),
                                  more.begin(),
                                  more.end(),
                                  merged.begin()),
                   merged.end());
      unknowns.swap(merged);
    };

    if (patch.children > 0)
      {
        std::atomic<bool> are_safe = true;
        for_each_part(patch, [&](const unsigned int part) {
          if (!condense(part))
            are_safe = false;
        });
        if (!are_safe || number == 0)
          return are_safe;

        for (const unsigned int half : {0, 1})
          include(patches[patch.children + half].front.remaining_unknowns());
        patch.front.reinit(std::move(unknowns), patch.last - patch.first);
        for (const unsigned int half : {0, 1})
          patch.front.take_remainder(patches[patch.children + half].front);
      }
    else
      {
        std::vector<unsigned int> more;
        for (unsigned int e = patch.begin; e < patch.end; ++e)
          {
            auto &entries = elements[e].entries;
            for (auto &entry : entries)
              entry.first = number_of[entry.first];
            std::sort(entries.begin(),
                      entries.end(),
                      [](const auto &a, const auto &b) {
                        return a.first < b.first;
                      });
            more.resize(entries.size());
            std::transform(entries.begin(),
                           entries.end(),
                           more.begin(),
                           [](const auto &entry) { return entry.first; });
            include(more);
          }
        patch.front.reinit(std::move(unknowns), patch.last - patch.first);
        for (unsigned int e = patch.begin; e < patch.end; ++e)
          patch.front.add(elements[e]);
      }
    return patch.front.eliminate(patch.first_negative);
  }

  bool
  Dissection::succeeded() const
  {
    return is_safe;
  }

  dealii::ArrayView<const unsigned int>
  Dissection::eliminated_unknowns() const
  {
    return {order.data(), patches[0].first};
  }

  std::vector<Element>
  Dissection::make_remaining_elements()
  {
    std::vector<Element> remaining;
    for (unsigned int half = 1; half <= patches[0].n_children; ++half)
      {
        Front   &front   = patches[half].front;
        Element &element = remaining.emplace_back(
          Element{&remainders.emplace_back(front.release_remainder()), {}});
        for (const unsigned int number : front.remaining_unknowns())
          element.entries.emplace_back(order[number], element.entries.size());
      }
    return remaining;
  }

  std::vector<double>
  Dissection::reduce(Columns &right_hand_sides) const
  {
    const unsigned int  n_columns = right_hand_sides.n_columns();
    const std::size_t   width     = Front::padded(n_columns);
    std::vector<double> vectors(order.size() * width);
    for (std::size_t i = 0; i < order.size(); ++i)
      for (unsigned int c = 0; c < n_columns; ++c)
        vectors[i * width + c] = right_hand_sides[c][order[i]];

    for (std::size_t patch = patches.size() - 1; patch > 0; --patch)
      patches[patch].front.forward(vectors.data(), width);

    for (std::size_t i = patches[0].first; i < order.size(); ++i)
      for (unsigned int c = 0; c < n_columns; ++c)
        right_hand_sides[c][order[i]] = vectors[i * width + c];
    return vectors;
  }

  template <typename Work>
  void
  Dissection::for_each_part(const Patch &patch, const Work &work) const
  {
    const auto on_part = [&](const std::size_t part) {
      work(patch.children + part);
    };
    if (patch.end - patch.begin > 64)
      parallel_for(patch.n_children, on_part);
    else
      for (unsigned int part = 0; part < patch.n_children; ++part)
        on_part(part);
  }

  void
  Dissection::substitute_back(const unsigned int patch,
                              double            *vectors,
                              const unsigned int width) const
  {
    if (patch > 0)
      patches[patch].front.backward(vectors, width);
    for_each_part(patches[patch], [&](const unsigned int part) {
      substitute_back(part, vectors, width);
    });
  }

  void
  Dissection::recover(std::vector<double> vectors, Columns &solutions) const
  {
    const unsigned int n_columns = solutions.n_columns();
    const std::size_t  width     = Front::padded(n_columns);
    for (std::size_t i = patches[0].first; i < order.size(); ++i)
      for (unsigned int c = 0; c < n_columns; ++c)
        vectors[i * width + c] = solutions[c][order[i]];

    substitute_back(0, vectors.data(), width);

    for (std::size_t i = 0; i < patches[0].first; ++i)
      for (unsigned int c = 0; c < n_columns; ++c)
        solutions[c][order[i]] = vectors[i * width + c];
  }
} // namespace marscut::internal
