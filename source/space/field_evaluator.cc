#include <marscut/base/threads.h>

#include <numeric>

#include "field_evaluator.h"

namespace marscut
{
  using NonMatching::CellIndex;

  FieldEvaluator::FieldEvaluator(const CellField          &field,
                                 const std::optional<Side> side)
    : field(field)
    , side(side.value_or(field.get_level().get_sides()[0]))
    , parts(field.get_level().get_parts(this->side))
  {}

  Columns
  FieldEvaluator::evaluate(const PointCloud &points)
  {
    Columns values(points.size(), field.n_components());
    for_each_batch(points.n_batches(), [&](const std::size_t batch) {
      const auto [first, n] = points.batch_range(batch);
      return try_evaluate(n,
                          &points.x[first],
                          &points.y[first],
                          points.size(),
                          values[0] + first);
    });
    return values;
  }

  void
  FieldEvaluator::for_each_batch(const std::size_t n_batches,
                                 const std::function<bool(std::size_t)> &work)
  {
    const Communicator &communicator = field.get_level().get_communicator();
    std::vector<char>   done(n_batches, 0);
    while (true)
      {
        parallel_for(communicator, n_batches, [&](const std::size_t batch) {
          done[batch] = done[batch] != 0 || work(batch) ? 1 : 0;
        });
        if (!communicator.any(!missing.empty()))
          return;
        fetch_missing_cells();
      }
  }

  bool
  FieldEvaluator::try_evaluate(const NonMatching::Part &part,
                               const Point             &point,
                               double                  *values,
                               double                  *gradients)
  {
    const NonMatching::Grid &grid  = parts.get_cut_grid().get_grid();
    const double            *block = find_block(part);
    Point                    unit  = grid.to_unit(part.cell, point);
    if (block != nullptr)
      field.get_level().get_basis().evaluate(block,
                                             field.n_components(),
                                             1,
                                             &unit[0],
                                             &unit[1],
                                             values,
                                             gradients,
                                             grid.cell_size(part.cell.level));
    return block != nullptr;
  }

  const double *
  FieldEvaluator::find_block(const NonMatching::Part &part)
  {
    const CellIndex cell = part.cell;
    if (const unsigned int number = field.get_level().find_part(part, side);
        number != TimeLevel::no_cell)
      return field.block(number);
    if (const auto copy = fetched.find(cell); copy != fetched.end())
      return copy->second.data() + std::size_t(part.number) *
                                     field.n_components() *
                                     field.get_level().get_basis().size();

    // Newton's iterates may enter the neighbors, so fetch these in the same
    // exchange.
    const std::lock_guard<std::mutex> lock(mutex);
    for (const CellIndex near :
         parts.get_cut_grid().get_grid().leaves_around(cell))
      missing.push_back(near);
    return nullptr;
  }

  void
  FieldEvaluator::fetch_missing_cells()
  {
    const TimeLevel    &level        = field.get_level();
    const Communicator &communicator = level.get_communicator();
    const std::size_t   block_size =
      std::size_t(field.n_components()) * level.get_basis().size();

    std::sort(missing.begin(), missing.end());
    missing.erase(std::unique(missing.begin(), missing.end()), missing.end());
    std::vector<std::vector<CellIndex>> requests(communicator.n_ranks());
    for (const CellIndex cell : missing)
      if (parts.n_parts(cell) > 0 && !level.get_partition().owns(cell) &&
          fetched.count(cell) == 0)
        requests[level.get_partition().owner(cell)].push_back(cell);
    missing.clear();

    const auto                       wanted = communicator.exchange(requests);
    std::vector<std::vector<double>> blocks(communicator.n_ranks());
    for (unsigned int r = 0; r < wanted.size(); ++r)
      for (const CellIndex cell : wanted[r])
        {
          const double *block = field.block(level.find_part({cell, 0}, side));
          blocks[r].insert(blocks[r].end(),
                           block,
                           block + parts.n_parts(cell) * block_size);
        }

    blocks = communicator.exchange(std::move(blocks));
    for (unsigned int r = 0; r < requests.size(); ++r)
      {
        auto next = blocks[r].begin();
        for (const CellIndex cell : requests[r])
          {
            const std::size_t size = parts.n_parts(cell) * block_size;
            fetched[cell].assign(next, next + size);
            next += size;
          }
      }
  }

  bool
  FieldEvaluator::try_evaluate(const std::size_t n,
                               const double     *x,
                               const double     *y,
                               const std::size_t stride,
                               double           *values,
                               double           *gradients)
  {
    constexpr std::size_t capacity = PointCloud::batch_size;
    AssertIndexRange(n, capacity + 1);
    const TimeLevel         &level = field.get_level();
    const NonMatching::Grid &grid  = level.get_grid();

    // Chain the points of each cell, so that the kernels see many at a time.
    struct Group
    {
      CellIndex    cell;
      unsigned int number;

      /** Whether all points in the cell belong to this part. */
      bool          takes_all;
      const double *block;
      int           last_point;
    };
    Group groups[capacity];
    int   previous_point[capacity];
    int   n_groups = 0;
    bool  complete = true;

    constexpr unsigned int n_slots = 128;
    int                    recent_group[n_slots];
    std::fill_n(recent_group, n_slots, -1);
    for (std::size_t q = 0; q < n; ++q)
      {
        const Point     point(x[q], y[q]);
        const CellIndex cell = grid.locate(point);
        int &g = recent_group[NonMatching::CellHash()(cell) % n_slots];
        if (g < 0 || groups[g].cell != cell || !groups[g].takes_all)
          if (const NonMatching::Part part = parts.locate(point);
              g < 0 || groups[g].cell != part.cell ||
              groups[g].number != part.number)
            {
              g         = n_groups++;
              groups[g] = {part.cell,
                           part.number,
                           !parts.is_near_gap(part.cell),
                           find_block(part),
                           -1};
              complete  = complete && groups[g].block != nullptr;
            }
        previous_point[q]    = groups[g].last_point;
        groups[g].last_point = q;
      }
    if (!complete)
      return false;

    const std::size_t                       n_components = field.n_components();
    static thread_local std::vector<double> results;
    results.resize(3 * n_components * capacity);
    double *const group_values = results.data();
    double *const group_gradients =
      gradients == nullptr ? nullptr : group_values + n_components * capacity;

    for (int g = 0; g < n_groups; ++g)
      {
        const Point  corner    = grid.corner(groups[g].cell);
        const double h         = grid.cell_size(groups[g].cell.level);
        const double inverse_h = 1 / h;
        double       unit_x[capacity];
        double       unit_y[capacity];
        int          members[capacity];
        std::size_t  m = 0;
        for (int q = groups[g].last_point; q >= 0; q = previous_point[q], ++m)
          {
            members[m]        = q;
            const Point point = grid.image_near(Point(x[q], y[q]), corner);
            unit_x[m]         = (point[0] - corner[0]) * inverse_h;
            unit_y[m]         = (point[1] - corner[1]) * inverse_h;
          }
        level.get_basis().evaluate(groups[g].block,
                                   n_components,
                                   m,
                                   unit_x,
                                   unit_y,
                                   group_values,
                                   group_gradients,
                                   h);

        const auto scatter =
          [&](const double *from, double *to, const std::size_t n_rows) {
            for (std::size_t row = 0; row < n_rows; ++row)
              for (std::size_t p = 0; p < m; ++p)
                to[row * stride + members[p]] = from[row * m + p];
          };
        scatter(group_values, values, n_components);
        if (gradients != nullptr)
          scatter(group_gradients, gradients, 2 * n_components);
      }
    return true;
  }
} // namespace marscut
