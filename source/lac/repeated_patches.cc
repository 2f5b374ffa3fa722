#include <algorithm>
#include <map>
#include <tuple>

#include "repeated_patches.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * A rectangle with more unknowns on its edge grows no further. So no Schur
     * complement has over 6 MB, which bounds the cache.
     */
    constexpr std::size_t most_edge_unknowns = 560;

    /** A cell or a rectangle that may become half of a larger one. */
    struct Rectangle
    {
      /** The first element that had the matrix of its cells. */
      unsigned int material;

      /** The PatchKind::id of its matrix. */
      std::uint64_t kind;

      /** Its place among the rectangles of its size. */
      std::array<int, 2> place;

      unsigned int element;
    };

    template <typename T>
    void
    append_bytes(const T *values, const std::size_t n, std::string &key)
    {
      key.append(reinterpret_cast<const char *>(values), n * sizeof(T));
    }

    /** The repeated elements, with their matrices told apart by content. */
    std::vector<Rectangle>
    find_cells(const std::vector<Element> &elements, PatchCache &cache)
    {
      std::map<const void *, std::uint64_t> kinds;
      std::map<std::uint64_t, unsigned int> materials;
      std::vector<Rectangle>                cells;
      for (unsigned int e = 0; e < elements.size(); ++e)
        if (const Element &element = elements[e]; element.is_repeated)
          {
            if (kinds.empty())
              cache.advance();
            std::uint64_t &kind = kinds[element.matrix];
            if (kind == 0)
              {
                std::string key = "matrix";
                append_bytes(&(*element.matrix)(0, 0),
                             element.matrix->n_elements(),
                             key);
                kind = cache.find(key, [](PatchKind &) {})->id;
              }
            cells.push_back({materials.try_emplace(kind, e).first->second,
                             kind,
                             element.place,
                             e});
          }
      return cells;
    }
  } // namespace



  class RepeatedPatches::Builder
  {
  public:
    Builder(std::vector<Element> &elements,
            Unknowns             &unknowns,
            PatchCache           &cache,
            RepeatedPatches      &result)
      : elements(elements)
      , unknowns(unknowns)
      , cache(cache)
      , result(result)
      , n_uses(unknowns.scales.size())
      , n_uses_here(n_uses.size())
      , position_of(n_uses.size())
    {
      for (const Element &element : elements)
        for (const auto &entry : element.entries)
          ++n_uses[entry.first];
    }

    /**
     * Eliminate the unknowns that only the @p parts touch, if there are any and
     * that is stable. The first part then stands for all.
     */
    bool
    join(const dealii::ArrayView<Rectangle> &parts)
    {
      sort_unknowns(parts);
      std::shared_ptr<const PatchKind> kind;
      if (n_eliminated > 0)
        kind = find_kind(parts);
      const bool is_joined = kind && kind->is_stable;
      for (const unsigned int unknown : seen)
        {
          n_uses[unknown] -= is_joined ? n_uses_here[unknown] - 1 : 0;
          n_uses_here[unknown] = 0;
        }
      if (!is_joined)
        return false;

      for (const Rectangle &part : parts)
        elements[part.element].entries.clear();
      Element &element = elements[parts[0].element];
      element.matrix   = &kind->schur_complement;
      parts[0].kind    = kind->id;
      for (unsigned int i = 0; i < sorted.size(); ++i)
        if (i < n_eliminated)
          unknowns.is_eliminated[sorted[i]] = 1;
        else
          element.entries.emplace_back(sorted[i], i - n_eliminated);

      std::vector<unsigned int> &all = result.unknowns_of_patches;
      result.patches.push_back({std::move(kind), all.size()});
      all.insert(all.end(), sorted.begin(), sorted.end());
      return true;
    }

  private:
    /** Order the unknowns in a way that does not depend on their numbers. */
    void
    sort_unknowns(const dealii::ArrayView<Rectangle> &parts)
    {
      seen.clear();
      for (const Rectangle &part : parts)
        for (const auto &entry : elements[part.element].entries)
          if (n_uses_here[entry.first]++ == 0)
            seen.push_back(entry.first);

      // Positive pivots, negative pivots, and the edge.
      const auto group_of = [this](const unsigned int unknown) {
        const bool is_inner = n_uses_here[unknown] == n_uses[unknown] &&
                              unknowns.may_eliminate[unknown] != 0;
        return is_inner ? int(unknowns.is_constraint[unknown] != 0) : 2;
      };
      unsigned int counts[3] = {};
      for (const unsigned int unknown : seen)
        ++counts[group_of(unknown)];
      n_positive   = counts[0];
      n_eliminated = counts[0] + counts[1];

      unsigned int next[] = {0, n_positive, n_eliminated};
      sorted.resize(seen.size());
      for (const unsigned int unknown : seen)
        {
          position_of[unknown]         = next[group_of(unknown)]++;
          sorted[position_of[unknown]] = unknown;
        }
    }

    std::shared_ptr<const PatchKind>
    find_kind(const dealii::ArrayView<Rectangle> &parts)
    {
      key = "patch";
      append_bytes(&n_positive, 1, key);
      append_bytes(&n_eliminated, 1, key);
      for (const Rectangle &part : parts)
        {
          // The position of each row of the part's matrix, unless it is fixed.
          const Element &element = elements[part.element];
          positions.assign(element.matrix->m(), -1);
          for (const auto &[unknown, row] : element.entries)
            positions[row] = position_of[unknown];
          append_bytes(&part.kind, 1, key);
          append_bytes(positions.data(), positions.size(), key);
        }

      return cache.find(key, [this, &parts](PatchKind &kind) {
        kind.front.reinit(sorted.size(), n_eliminated);
        for (const Rectangle &part : parts)
          kind.front.add(elements[part.element], position_of.data());
        kind.is_stable        = kind.front.eliminate(n_positive,
                                              sorted.data(),
                                              unknowns.scales.data());
        kind.schur_complement = kind.front.release_remainder();
      });
    }

    std::vector<Element> &elements;
    Unknowns             &unknowns;
    PatchCache           &cache;
    RepeatedPatches      &result;

    /** In how many elements each unknown lies, of all and of the parts. */
    std::vector<unsigned int> n_uses, n_uses_here;

    std::vector<unsigned int> position_of, seen, sorted, positions;
    unsigned int              n_positive = 0, n_eliminated = 0;
    std::string               key;
  };



  void
  RepeatedPatches::condense(std::vector<Element> &elements,
                            Unknowns             &unknowns,
                            PatchCache           &cache,
                            const bool            join_cells)
  {
    std::vector<Rectangle> halves = find_cells(elements, cache);
    if (halves.empty())
      return;

    Builder                builder(elements, unknowns, cache, *this);
    std::vector<Rectangle> rectangles;
    for (Rectangle &cell : halves)
      if (builder.join({&cell, 1}))
        rectangles.push_back(cell);

    for (unsigned int d = 0; join_cells && rectangles.size() > 1; d = 1 - d)
      {
        halves           = std::exchange(rectangles, {});
        const auto order = [d](const Rectangle &half) {
          return std::tuple(half.material, half.place[1 - d], half.place[d]);
        };
        std::sort(halves.begin(),
                  halves.end(),
                  [&](const Rectangle &a, const Rectangle &b) {
                    return std::pair(order(a), a.element) <
                           std::pair(order(b), b.element);
                  });
        for (std::size_t i = 0; i + 1 < halves.size(); ++i)
          {
            Rectangle upper = halves[i];
            ++upper.place[d];
            if (halves[i].place[d] % 2 == 0 &&
                order(halves[i + 1]) == order(upper) &&
                elements[upper.element].entries.size() < most_edge_unknowns &&
                builder.join({&halves[i], 2}))
              rectangles.emplace_back(halves[i++]).place[d] /= 2;
          }
      }

    elements.erase(std::remove_if(elements.begin(),
                                  elements.end(),
                                  [](const Element &element) {
                                    return element.entries.empty();
                                  }),
                   elements.end());
  }

  void
  RepeatedPatches::substitute_forward(double           *vectors,
                                      const std::size_t width) const
  {
    for (const Patch &patch : patches)
      patch.kind->front.substitute_forward(
        &unknowns_of_patches[patch.first_unknown], vectors, width);
  }

  void
  RepeatedPatches::substitute_back(double           *vectors,
                                   const std::size_t width) const
  {
    for (auto patch = patches.rbegin(); patch != patches.rend(); ++patch)
      patch->kind->front.substitute_back(
        &unknowns_of_patches[patch->first_unknown], vectors, width);
  }
} // namespace marscut::internal
