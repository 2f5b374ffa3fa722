#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/fe_field_function.h>
#include <deal.II/numerics/vector_tools.h>

#include <marscut/base/exceptions.h>
#include <marscut/space/field_view.h>

#include <gtest/gtest.h>

#include "stage.h"

using namespace marscut;
using namespace marscut::Testing;

namespace
{
  const std::vector<std::string> viewed_polynomials = {"x^3*y^2 - 2*y^3",
                                                       "1 + x*y^3; x^2 - y"};

  /** A field whose mesh has since moved on, and is gone. */
  CellField
  make_viewed_field(const std::string &text)
  {
    Stage           stage;
    const CellField field =
      interpolate(stage.space(disk({0.4, 0.55}, 0.3), 3), text);
    stage.space(disk({0.8, 0.2}, 0.1), 3);
    return field;
  }
} // namespace

TEST(ParallelFieldView, ServesIntegrateDifferenceAndFEFieldFunction)
{
  for (const std::string &text : viewed_polynomials)
    {
      const CellField field = make_viewed_field(text);
      const FieldView view(field);
      const Formula   exact(text);
      const auto     &dof_handler = view.get_dof_handler();

      dealii::Vector<double> errors;
      dealii::VectorTools::integrate_difference(dof_handler,
                                                view.get_vector(),
                                                exact,
                                                errors,
                                                dealii::QGauss<2>(4),
                                                dealii::VectorTools::H1_norm);
      const dealii::Functions::
        FEFieldFunction<2, dealii::TrilinosWrappers::MPI::Vector>
          function(dof_handler, view.get_vector());

      double n_active = 0;
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            const bool is_active =
              cell->active_fe_index() == FieldView::lagrange;
            EXPECT_EQ(is_active,
                      view.get_classifier().location_to_level_set(cell) !=
                        NonMatching::LocationToLevelSet::outside);
            if (!is_active)
              continue;
            ++n_active;
            EXPECT_LT(errors[cell->active_cell_index()], 1e-8);
            const Point        point = cell->vertex(0) + Point(0.01, 0.04);
            const unsigned int last  = field.n_components() - 1;
            EXPECT_NEAR(function.value(point, last),
                        exact.value(point, last),
                        1e-9);
          }
      EXPECT_EQ(Communicator().sum(n_active),
                field.get_level().get_cut_grid().n_active_cells());
    }
}

TEST(ParallelFieldView, ServesDataOut)
{
  const FieldView    view(make_viewed_field("7 + 0*x"));
  dealii::DataOut<2> data_out;
  data_out.add_data_vector(view.get_dof_handler(), view.get_vector(), "u");
  data_out.build_patches(3);

  double area = 0;
  for (const auto &patch : data_out.get_patches())
    if (patch.data(0, 0) != 0)
      {
        area += std::pow(patch.vertices[0].distance(patch.vertices[1]), 2);
        for (unsigned int q = 0; q < patch.data.n_cols(); ++q)
          EXPECT_FLOAT_EQ(patch.data(0, q), 7);
      }
  EXPECT_NEAR(
    Communicator().sum(area),
    make_viewed_field("0").get_level().get_cut_grid().n_active_cells() / 256.,
    1e-12);
}

TEST(ParallelFieldView, TakesAVectorBack)
{
  const FieldView view(make_viewed_field(viewed_polynomials[1]));
  EXPECT_LT(distance(view.to_field(view.get_vector()), viewed_polynomials[1]),
            1e-12);

  dealii::TrilinosWrappers::MPI::Vector vector(
    view.get_dof_handler().locally_owned_dofs(), MPI_COMM_WORLD);
  dealii::VectorTools::interpolate(view.get_dof_handler(),
                                   Formula("x^2*y^3; x - y^2"),
                                   vector);
  EXPECT_LT(distance(view.to_field(vector), "x^2*y^3; x - y^2"), 1e-14);
}

TEST(ParallelFieldView, RefusesAFieldThatJumps)
{
  CellField field = make_viewed_field("x");
  for (unsigned int cell = 0; cell < field.get_level().n_cells(); ++cell)
    field.block(cell)[0] += 1e-6;
  EXPECT_THROW(FieldView{field}, RunError);
}
