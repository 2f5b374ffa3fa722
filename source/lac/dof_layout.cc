#include <marscut/lac/dof_layout.h>

#include <algorithm>

namespace marscut
{
  using dealii::types::global_dof_index;

  namespace
  {
    template <typename Combine>
    void
    send_rows(const Communicator                           &communicator,
              const std::vector<std::vector<unsigned int>> &from,
              const std::vector<std::vector<unsigned int>> &to,
              Columns                                      &vectors,
              const Combine                                &combine)
    {
      std::vector<std::vector<double>> messages(from.size());
      for (unsigned int r = 0; r < from.size(); ++r)
        for (unsigned int c = 0; c < vectors.n_columns(); ++c)
          for (const unsigned int row : from[r])
            messages[r].push_back(vectors[c][row]);

      messages = communicator.exchange(std::move(messages));
      for (unsigned int r = 0; r < to.size(); ++r)
        {
          auto value = messages[r].begin();
          for (unsigned int c = 0; c < vectors.n_columns(); ++c)
            for (const unsigned int row : to[r])
              combine(vectors[c][row], *value++);
        }
    }
  } // namespace

  DoFLayout::DoFLayout(const Communicator           &communicator,
                       const unsigned int            n_owned,
                       std::vector<global_dof_index> ghost_indices)
    : communicator(communicator)
    , first_of_rank(1, 0)
    , ghosts(std::move(ghost_indices))
    , imported(communicator.n_ranks())
  {
    for (const unsigned int n : communicator.all_gather(n_owned))
      first_of_rank.push_back(first_of_rank.back() + n);
    std::sort(ghosts.begin(), ghosts.end());
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

    std::vector<std::vector<unsigned int>> requests(communicator.n_ranks());
    for (unsigned int g = 0; g < ghosts.size(); ++g)
      {
        const unsigned int rank = owner(ghosts[g]);
        imported[rank].push_back(n_owned + g);
        requests[rank].push_back(ghosts[g] - first_of_rank[rank]);
      }
    exported = communicator.exchange(std::move(requests));
  }

  const Communicator &
  DoFLayout::get_communicator() const
  {
    return communicator;
  }

  global_dof_index
  DoFLayout::n_global() const
  {
    return first_of_rank.back();
  }

  unsigned int
  DoFLayout::n_owned() const
  {
    return first_of_rank[communicator.rank() + 1] -
           first_of_rank[communicator.rank()];
  }

  unsigned int
  DoFLayout::n_local() const
  {
    return n_owned() + ghosts.size();
  }

  unsigned int
  DoFLayout::to_local(const global_dof_index global) const
  {
    const global_dof_index first = first_of_rank[communicator.rank()];
    if (global >= first && global - first < n_owned())
      return global - first;
    const auto ghost = std::lower_bound(ghosts.begin(), ghosts.end(), global);
    Assert(ghost != ghosts.end() && *ghost == global,
           dealii::ExcInternalError());
    return n_owned() + (ghost - ghosts.begin());
  }

  global_dof_index
  DoFLayout::to_global(const unsigned int local) const
  {
    return local < n_owned() ? first_of_rank[communicator.rank()] + local :
                               ghosts[local - n_owned()];
  }

  unsigned int
  DoFLayout::owner(const global_dof_index global) const
  {
    return std::upper_bound(first_of_rank.begin(),
                            first_of_rank.end(),
                            global) -
           first_of_rank.begin() - 1;
  }

  void
  DoFLayout::update_ghosts(Columns &vectors) const
  {
    send_rows(communicator,
              exported,
              imported,
              vectors,
              [](double &entry, const double value) { entry = value; });
  }

  void
  DoFLayout::add_ghosts_to_owners(Columns &vectors) const
  {
    send_rows(communicator,
              imported,
              exported,
              vectors,
              [](double &entry, const double value) { entry += value; });
    for (unsigned int c = 0; c < vectors.n_columns(); ++c)
      std::fill(vectors[c] + n_owned(), vectors[c] + n_local(), 0.);
  }

  void
  DoFLayout::spread_maximum(Columns &vectors) const
  {
    send_rows(communicator,
              imported,
              exported,
              vectors,
              [](double &entry, const double value) {
                entry = std::max(entry, value);
              });
    update_ghosts(vectors);
  }
} // namespace marscut
