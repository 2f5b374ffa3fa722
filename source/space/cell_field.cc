#include <marscut/space/cell_field.h>
#include <marscut/space/integrals.h>

#include "field_evaluator.h"

namespace marscut
{
  CellField::CellField(std::shared_ptr<const TimeLevel> time_level,
                       const unsigned int               n_components)
    : level(std::move(time_level))
    , components(n_components)
    , n_nodes(level->get_basis().size())
    , values(std::size_t(level->n_cells()) * components * n_nodes)
  {}

  const TimeLevel &
  CellField::get_level() const
  {
    Assert(level, dealii::ExcNotInitialized());
    return *level;
  }

  const std::shared_ptr<const TimeLevel> &
  CellField::get_shared_level() const
  {
    return level;
  }

  unsigned int
  CellField::n_components() const
  {
    return components;
  }

  void
  CellField::add(const double       factor,
                 const CellField   &other,
                 const unsigned int from,
                 const unsigned int to,
                 const unsigned int n)
  {
    AssertThrow(level == other.level,
                dealii::ExcMessage("The fields are on different time levels."));
    AssertThrow(from + n <= other.components && to + n <= components,
                dealii::ExcMessage("A field has too few components."));
    const unsigned int n_cells = level->n_cells();
    const unsigned int length  = n * n_nodes;
    for (unsigned int cell = 0; cell < n_cells; ++cell)
      {
        double       *sum     = block(cell, to);
        const double *summand = other.block(cell, from);
#pragma omp simd
        for (unsigned int i = 0; i < length; ++i)
          sum[i] += factor * summand[i];
      }
  }

  void
  CellField::add(const double factor, const CellField &other)
  {
    add(factor, other, 0, 0, other.components);
  }

  void
  CellField::set(const unsigned int first, const CellField &other)
  {
    AssertThrow(other.level == level && first + other.components <= components,
                dealii::ExcMessage("The fields do not fit together."));
    for (unsigned int cell = 0; cell < level->n_cells(); ++cell)
      std::copy(other.block(cell), other.block(cell + 1), block(cell, first));
  }

  CellField
  CellField::on_level(std::shared_ptr<const TimeLevel> other) const
  {
    AssertThrow(other->get_cells() == level->get_cells(),
                dealii::ExcMessage("The levels have different cells."));
    CellField copy = *this;
    copy.level     = std::move(other);
    return copy;
  }

  CellField
  CellField::extract(const unsigned int first, const unsigned int n) const
  {
    CellField part(level, n);
    part.add(1, *this, first, 0, n);
    return part;
  }

  std::vector<double>
  CellField::evaluate(const PointCloud         &points,
                      const std::optional<Side> side) const
  {
    // Each point is left to the owner of the grid cell that holds it.
    const Communicator      &communicator = level->get_communicator();
    const NonMatching::Grid &grid         = level->get_grid();
    PointCloud               mine;
    std::vector<std::size_t> numbers;
    for (std::size_t q = 0; q < points.size(); ++q)
      if (level->get_partition().owns(grid.nearest(points[q])))
        {
          mine.push_back(points[q]);
          numbers.push_back(q);
        }

    const Columns       found = FieldEvaluator(*this, side).evaluate(mine);
    std::vector<double> result(components * points.size());
    for (unsigned int c = 0; c < components; ++c)
      for (std::size_t q = 0; q < numbers.size(); ++q)
        result[c * points.size() + numbers[q]] = found[c][q];
    communicator.reduce(result, MPI_SUM);
    return result;
  }

  double
  CellField::l2_norm(const std::optional<Side> side) const
  {
    const auto add = [&](const unsigned int cell, double *square) {
      if (level->side(cell) != side.value_or(level->get_sides()[0]))
        return;
      static thread_local std::vector<double> u;
      const NonMatching::VolumeRule &rule = level->compressed_rule(cell);
      evaluate(cell, rule, u);
      const double *value = u.data();
      double        sum   = 0;
      for (unsigned int c = 0; c < components; ++c)
        for (const double weight : rule.weights)
          sum += weight * dealii::Utilities::fixed_power<2>(*value++);
      *square += sum * level->cell_area(cell);
    };
    return std::sqrt(reduce_over_cells(*level, MPI_SUM, 1, add)[0]);
  }
} // namespace marscut
