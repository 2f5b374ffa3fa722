#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <marscut/space/ghost_penalty.h>

#include <gtest/gtest.h>

using namespace marscut;

namespace
{
  using ScalarFunction = std::function<double(double across, double along)>;

  // Two cells of extents 0.2 and 0.4 across a face of length 0.5 at zero. The
  // function is the last component.
  double
  penalty_of(const ScalarFunction           &u,
             const dealii::FiniteElement<2> &fe,
             const GhostPenalty::Weighting   weighting,
             const unsigned int              face_no)
  {
    const unsigned int            normal = face_no / 2;
    std::vector<dealii::Point<2>> vertices;
    for (const double along : {0., 0.5})
      for (const double across : {-0.2, 0., 0.4})
        vertices.push_back(normal == 0 ? dealii::Point<2>(across, along) :
                                         dealii::Point<2>(along, across));
    std::vector<dealii::CellData<2>> cells(2);
    for (unsigned int c = 0; c < 2; ++c)
      cells[c].vertices = {c,
                           c + (normal == 0 ? 1 : 3),
                           c + (normal == 0 ? 3 : 1),
                           c + 4};
    dealii::Triangulation<2> mesh;
    mesh.create_triangulation(vertices, cells, {});

    const dealii::Triangulation<2>::cell_iterator cell(&mesh,
                                                       0,
                                                       1 - face_no % 2);
    dealii::Vector<double> values(2 * fe.n_dofs_per_cell());
    for (unsigned int i = 0; i < values.size(); ++i)
      if (const unsigned int dof = i % fe.n_dofs_per_cell();
          fe.system_to_component_index(dof).first + 1 == fe.n_components())
        {
          const auto side = i == dof ? cell : cell->neighbor(face_no);
          const auto point =
            side->bounding_box().unit_to_real(fe.unit_support_point(dof));
          values[i] = u(point[normal], point[1 - normal]);
        }
    return GhostPenalty(fe, weighting, 0.1)
      .face_matrix(cell, face_no)
      .matrix_norm_square(values);
  }
} // namespace

TEST(GhostPenalty, VanishesOnAGlobalPolynomial)
{
  for (int k = 1; k <= 4; ++k)
    for (unsigned int face_no = 0; face_no < 4; ++face_no)
      {
        const auto u = [k](const double x, const double y) {
          return std::pow(1 + x, k) * std::pow(y - 1, k) - x;
        };
        EXPECT_NEAR(penalty_of(u,
                               dealii::FE_Q<2>(k),
                               GhostPenalty::Weighting::stiffness,
                               face_no),
                    0,
                    1e-9);
        EXPECT_NEAR(penalty_of(u,
                               dealii::FE_Q<2>(k),
                               GhostPenalty::Weighting::mass,
                               face_no),
                    0,
                    1e-11);
      }
}

// The kink y max(x, 0)^l jumps by y l! in its l-th derivative, and in no other.
TEST(GhostPenalty, HasItsExactValueOnAKinkOfEachOrder)
{
  const dealii::FESystem<2> fe(dealii::FE_Q<2>(2), 1, dealii::FE_Q<2>(4), 1);
  const double              h = 0.3;
  for (int l = 1; l <= 4; ++l)
    for (unsigned int face_no = 0; face_no < 4; ++face_no)
      {
        const auto u = [l](const double x, const double y) {
          return y * std::pow(std::max(x, 0.), l);
        };
        const double along = 0.1 * std::pow(0.5, 3) / 3;
        EXPECT_NEAR(
          penalty_of(u, fe, GhostPenalty::Weighting::stiffness, face_no) /
            (along * std::pow(h, 2 * l - 1) * l * l),
          1,
          1e-9);
        EXPECT_NEAR(penalty_of(u, fe, GhostPenalty::Weighting::mass, face_no) /
                      (along * std::pow(h, 2 * l + 1)),
                    1,
                    1e-9);
      }
}

// The middle one of nine unit squares is split. Across each of its faces, the
// kink is that of the last test, with the fine cells' h.
TEST(GhostPenalty, HasItsExactValueOnHangingFaces)
{
  dealii::Triangulation<2> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 3, -1, 2);
  const dealii::Triangulation<2>::cell_iterator parent(&mesh, 0, 4);
  parent->set_refine_flag();
  mesh.execute_coarsening_and_refinement();

  const dealii::FE_Q<2> fe(4);
  const GhostPenalty    penalty(fe, GhostPenalty::Weighting::mass, 1);
  for (int l = 1; l <= 4; ++l)
    for (unsigned int face_no = 0; face_no < 4; ++face_no)
      {
        const unsigned int normal = face_no / 2;
        double             sum    = 0;
        for (const auto &cell : parent->child_iterators())
          if (cell->neighbor_is_coarser(face_no))
            {
              dealii::Vector<double> values(2 * fe.n_dofs_per_cell());
              for (unsigned int i = 0; i < values.size(); ++i)
                {
                  const unsigned int dof = i % fe.n_dofs_per_cell();
                  const auto         point =
                    (i == dof ? cell : cell->neighbor(face_no))
                      ->bounding_box()
                      .unit_to_real(fe.unit_support_point(dof));
                  values[i] =
                    std::pow(point[0] * point[1], 3) +
                    point[1 - normal] *
                      std::pow(std::max(point[normal] - face_no % 2, 0.), l);
                }
              sum +=
                penalty.face_matrix(cell, face_no).matrix_norm_square(values);
            }
        EXPECT_NEAR(sum / (std::pow(0.5, 2 * l + 1) / 3), 1, 1e-8);
      }
}

TEST(GhostPenalty, RefusesOtherElements)
{
  EXPECT_THROW(GhostPenalty(dealii::FE_DGQ<2>(1),
                            GhostPenalty::Weighting::mass,
                            1),
               std::exception);
}
