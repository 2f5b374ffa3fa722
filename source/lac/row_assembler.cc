#include <marscut/base/exceptions.h>
#include <marscut/base/threads.h>

#include <algorithm>
#include <numeric>

#include "row_assembler.h"

namespace marscut::internal
{
  RowAssembler::RowAssembler(const Communicator  &communicator,
                             const unsigned int   n_rows,
                             std::vector<Element> global_elements)
    : elements(std::move(global_elements))
    , layout(communicator, n_rows, {})
  {
    if (communicator.n_ranks() > 1)
      {
        share_elements(layout, elements, received_matrices);
        const unsigned int first = n_rows > 0 ? layout.to_global(0) : 0;
        std::vector<dealii::types::global_dof_index> ghosts;
        for (const Element &element : elements)
          for (const auto &entry : element.entries)
            if (entry.first < first || entry.first >= first + n_rows)
              ghosts.push_back(entry.first);
        layout = DoFLayout(communicator, n_rows, std::move(ghosts));
      }

    parallel_for(elements.size(), [&](const std::size_t e) {
      for (auto &entry : elements[e].entries)
        entry.first = layout.to_local(entry.first);
      std::sort(elements[e].entries.begin(), elements[e].entries.end());
    });
    find_groups();
    find_neighbors();
    if (communicator.any(n_nonzeros > std::numeric_limits<int>::max()))
      throw RunError(
        "The matrix has too many entries for one rank. Use more ranks, or raise Mesh/Cell size.");
  }

  void
  RowAssembler::find_groups()
  {
    // An index starts a group if some element has only one of it and its
    // predecessor.
    const unsigned int n = layout.n_local();
    std::vector<char>  starts_group(n + 1, 0);
    starts_group[0] = starts_group[layout.n_owned()] = 1;
    for (const Element &element : elements)
      {
        unsigned int expected = 0;
        for (const auto &entry : element.entries)
          {
            if (entry.first != expected)
              starts_group[expected] = starts_group[entry.first] = 1;
            expected = entry.first + 1;
          }
        starts_group[expected] = 1;
      }

    group_of.resize(n);
    for (unsigned int i = 0; i < n; ++i)
      {
        if (starts_group[i] != 0)
          groups.push_back({i, 0, {}, {}});
        ++groups.back().size;
        group_of[i] = groups.size() - 1;
        if (i < layout.n_owned())
          n_row_groups = groups.size();
      }

    for (unsigned int e = 0; e < elements.size(); ++e)
      for (unsigned int place = 0; place < elements[e].entries.size();)
        {
          Group &group = groups[group_of[elements[e].entries[place].first]];
          if (group.elements.empty())
            group.elements.reserve(8);
          group.elements.emplace_back(e, place);
          place += group.size;
        }
  }

  void
  RowAssembler::find_neighbors()
  {
    std::vector<std::vector<int>> groups_of(elements.size());
    for (unsigned int g = 0; g < groups.size(); ++g)
      for (const auto &holder : groups[g].elements)
        {
          if (holder.second == 0)
            groups_of[holder.first].reserve(15);
          groups_of[holder.first].push_back(g);
        }

    parallel_for(n_row_groups, [&](const std::size_t g) {
      static thread_local std::vector<int> found, merged;
      Group                               &group = groups[g];
      found.clear();
      for (const auto &holder : group.elements)
        {
          const std::vector<int> &more = groups_of[holder.first];
          merged.resize(found.size() + more.size());
          merged.erase(std::set_union(found.begin(),
                                      found.end(),
                                      more.begin(),
                                      more.end(),
                                      merged.begin()),
                       merged.end());
          found.swap(merged);
        }
      group.neighbors = found;
      for (const int neighbor : found)
        group.row_length += groups[neighbor].size;
    });

    for (unsigned int g = 0; g < n_row_groups; ++g)
      {
        groups[g].first_entry = n_nonzeros;
        n_nonzeros += std::size_t(groups[g].size) * groups[g].row_length;
      }
  }

  SparseRows
  RowAssembler::assemble() const
  {
    SparseRows rows{layout,
                    std::vector<int>(layout.n_owned() + 1, n_nonzeros),
                    std::vector<int>(n_nonzeros),
                    std::vector<double>(n_nonzeros)};
    parallel_for(n_row_groups, [&](const std::size_t g) {
      fill_group(groups[g],
                 rows.starts.data(),
                 rows.columns.data(),
                 rows.values.data());
    });
    return rows;
  }

  void
  RowAssembler::fill_group(const Group &group,
                           int         *row_starts,
                           int         *columns,
                           double      *values) const
  {
    static thread_local std::vector<unsigned int> place_of_column, places;
    place_of_column.resize(layout.n_local());
    unsigned int *const place_of = place_of_column.data();

    columns += group.first_entry;
    values += group.first_entry;
    const std::size_t length = group.row_length;
    unsigned int      place  = 0;
    for (const int neighbor : group.neighbors)
      for (unsigned int i = 0; i < groups[neighbor].size; ++i, ++place)
        {
          columns[place]           = groups[neighbor].first + i;
          place_of[columns[place]] = place;
        }
    for (unsigned int r = 0; r < group.size; ++r)
      {
        row_starts[group.first + r] = group.first_entry + r * length;
        if (r > 0)
          std::copy_n(columns, length, columns + r * length);
      }

    for (const auto &[e, first_row] : group.elements)
      {
        const auto       &entries = elements[e].entries;
        const std::size_t n       = entries.size();
        places.resize(n);
        unsigned int *const to = places.data();
        for (std::size_t j = 0; j < n; ++j)
          to[j] = place_of[entries[j].first];
        for (unsigned int r = 0; r < group.size; ++r)
          {
            const double *from =
              &(*elements[e].matrix)(entries[first_row + r].second, 0);
            double *row = values + r * length;
            for (std::size_t j = 0; j < n; ++j)
              row[to[j]] += from[entries[j].second];
          }
      }
  }

} // namespace marscut::internal
