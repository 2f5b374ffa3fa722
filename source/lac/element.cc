#include <algorithm>

#include "element.h"

namespace marscut::internal
{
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
            if (std::find(owners.begin(), owners.end(), owner) != owners.end())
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
              element.entries.emplace_back(static_cast<unsigned int>(*number++),
                                           i);
              std::copy_n(number, n, &matrix(i, 0));
            }
        }
  }

} // namespace marscut::internal
