#include <marscut/base/exceptions.h>

#include <algorithm>
#include <deque>
#include <limits>

#include "row_assembler.h"

namespace marscut::internal
{
  namespace
  {
    /**
     * Send each of the @p elements to the other owners of its rows, and append
     * those that arrive. Collective.
     */
    void
    share_elements(const DoFLayout                        &rows,
                   std::vector<Element>                   &elements,
                   std::deque<dealii::FullMatrix<double>> &received_matrices)
    {
      const Communicator              &communicator = rows.get_communicator();
      std::vector<std::vector<double>> messages(communicator.n_ranks());
      std::vector<unsigned int>        owners;
      for (const Element &element : elements)
        {
          if (element.entries.empty())
            continue;
          const auto [least, greatest] =
            std::minmax_element(element.entries.begin(), element.entries.end());
          if (rows.owner(least->first) == communicator.rank() &&
              rows.owner(greatest->first) == communicator.rank())
            continue;

          owners.assign(1, communicator.rank());
          for (const auto &entry : element.entries)
            {
              const unsigned int owner = rows.owner(entry.first);
              if (std::find(owners.begin(), owners.end(), owner) !=
                  owners.end())
                continue;
              owners.push_back(owner);
              std::vector<double> &message = messages[owner];
              message.push_back(element.entries.size());
              for (const auto &row : element.entries)
                {
                  message.push_back(row.first);
                  for (const auto &column : element.entries)
                    message.push_back(
                      (*element.matrix)(row.second, column.second));
                }
            }
        }

      for (const auto &message : communicator.exchange(std::move(messages)))
        for (auto number = message.begin(); number != message.end();)
          {
            const auto n       = static_cast<unsigned int>(*number++);
            auto      &matrix  = received_matrices.emplace_back(n, n);
            Element   &element = elements.emplace_back(Element{&matrix, {}});
            for (unsigned int i = 0; i < n; ++i, number += n)
              {
                element.entries.emplace_back(
                  static_cast<unsigned int>(*number++), i);
                std::copy_n(number, n, &matrix(i, 0));
              }
          }
    }
  } // namespace

  SparseRows
  assemble_rows(const Communicator  &communicator,
                const unsigned int   n_rows,
                std::vector<Element> elements)
  {
    SparseRows rows{DoFLayout(communicator, n_rows, {}), {0}, {}, {}};
    std::deque<dealii::FullMatrix<double>> received_matrices;
    if (communicator.n_ranks() > 1)
      {
        share_elements(rows.layout, elements, received_matrices);
        const unsigned int first = n_rows > 0 ? rows.layout.to_global(0) : 0;
        std::vector<dealii::types::global_dof_index> ghosts;
        for (const Element &element : elements)
          for (const auto &entry : element.entries)
            if (entry.first < first || entry.first >= first + n_rows)
              ghosts.push_back(entry.first);
        rows.layout = DoFLayout(communicator, n_rows, std::move(ghosts));
      }

    // For each row, the elements that hold it, and its row in their matrices.
    using Holder = std::pair<const Element *, unsigned int>;
    std::vector<std::vector<Holder>> holders(n_rows);
    for (Element &element : elements)
      for (auto &[index, row] : element.entries)
        if (index = rows.layout.to_local(index); index < n_rows)
          holders[index].emplace_back(&element, row);

    std::vector<int>          columns;
    std::vector<unsigned int> last_row(rows.layout.n_local(), n_rows);
    std::vector<double>       sums(rows.layout.n_local());
    for (unsigned int i = 0; i < n_rows; ++i)
      {
        // The nodes of one line or one cell have the same columns.
        if (i == 0 || !std::equal(holders[i].begin(),
                                  holders[i].end(),
                                  holders[i - 1].begin(),
                                  holders[i - 1].end(),
                                  [](const Holder &a, const Holder &b) {
                                    return a.first == b.first;
                                  }))
          {
            columns.clear();
            for (const Holder &holder : holders[i])
              for (const auto &entry : holder.first->entries)
                if (std::exchange(last_row[entry.first], i) != i)
                  columns.push_back(entry.first);
            std::sort(columns.begin(), columns.end());
          }
        for (const auto &[element, row] : holders[i])
          for (const auto &[index, column] : element->entries)
            sums[index] += (*element->matrix)(row, column);
        for (const int column : columns)
          rows.values.push_back(std::exchange(sums[column], 0));
        rows.columns.insert(rows.columns.end(), columns.begin(), columns.end());
        rows.starts.push_back(rows.columns.size());
      }
    if (communicator.any(rows.columns.size() > std::numeric_limits<int>::max()))
      throw RunError(
        "The matrix has too many entries for one rank. Use more ranks, or raise Mesh/Cell size.");
    return rows;
  }
} // namespace marscut::internal
