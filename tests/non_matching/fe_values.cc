#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>

#include <marscut/base/exceptions.h>
#include <marscut/geometry/shapes.h>
#include <marscut/non_matching/fe_values.h>

#include "rule_checks.h"

namespace marscut::Testing
{
  namespace
  {
    using NonMatching::LocationToLevelSet;

    /** A graded mesh of [0, 1] x [0, 0.9] with hanging nodes on x = 0.3 and y =
     * 0.2. */
    void
    make_uneven_mesh(dealii::Triangulation<2> &mesh)
    {
      dealii::GridGenerator::subdivided_hyper_rectangle(
        mesh, {{0.3, 0.1, 0.35, 0.25}, {0.2, 0.7}}, Point(0, 0), Point(1, 0.9));
      mesh.refine_global(1);
      for (unsigned int pass = 0; pass < 2; ++pass)
        {
          for (const auto &cell : mesh.active_cell_iterators())
            if (cell->is_locally_owned() && cell->center()[0] > 0.3 &&
                cell->center()[1] < 0.2)
              cell->set_refine_flag();
          mesh.execute_coarsening_and_refinement();
        }
    }



    /** A curved body with a hole, and a polygon with sides on the mesh's lines.
     */
    std::vector<Boundary>
    sample_boundaries()
    {
      return {
        Boundary({Shapes::ellipse({0.5, 0.4}, Point(0.45, 0.33), {0.05}),
                  Shapes::circle({0.35, 0.3}, 0.07, {0.05})}),
        Boundary({Shapes::polygon(
          {{0.3, 0.1}, {0.575, 0.1}, {0.575, 0.2}, {0.875, 0.2}, {0.3, 0.8}},
          {0.07})})};
    }



    NonMatching::RegionUpdateFlags
    all_flags()
    {
      NonMatching::RegionUpdateFlags flags;
      flags.outside = dealii::update_JxW_values;
      flags.inside =
        flags.outside | dealii::update_values | dealii::update_gradients;
      flags.surface = flags.inside | dealii::update_normal_vectors |
                      dealii::update_quadrature_points;
      return flags;
    }



    /** Integrate over the cells of @p mesh, and compare with the boundary's own
     * figures. */
    void
    check_totals(const dealii::Triangulation<2> &mesh, const Boundary &boundary)
    {
      const dealii::hp::FECollection<2> elements(dealii::FE_Q<2>(1));
      dealii::DoFHandler<2>             dofs(mesh);
      dofs.distribute_dofs(elements);
      NonMatching::MeshClassifier<2> classifier(dofs, boundary);
      classifier.reclassify();
      NonMatching::FEValues<2> values(elements,
                                      dealii::QGauss<1>(6),
                                      all_flags(),
                                      classifier);

      const auto measure = [](const dealii::FEValues<2> &part) {
        return std::accumulate(part.get_JxW_values().begin(),
                               part.get_JxW_values().end(),
                               0.);
      };

      std::vector<double> sums(4);
      for (const auto &cell : dofs.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            values.reinit(cell);
            if (const auto &inside = values.get_inside_fe_values())
              sums[0] += measure(*inside);
            if (const auto &outside = values.get_outside_fe_values())
              sums[1] += measure(*outside);
            if (const auto &surface = values.get_surface_fe_values())
              for (const unsigned int q : surface->quadrature_point_indices())
                {
                  sums[2] += surface->JxW(q);
                  sums[3] += surface->JxW(q) * (surface->quadrature_point(q) *
                                                surface->normal_vector(q));
                }
          }
#if DEAL_II_VERSION_GTE(9, 7, 0)
      dealii::Utilities::MPI::sum(sums, mesh.get_mpi_communicator(), sums);
#else
      dealii::Utilities::MPI::sum(sums, mesh.get_communicator(), sums);
#endif
      EXPECT_NEAR(sums[0], boundary.area(), 1e-14);
      EXPECT_NEAR(sums[1], 0.9 - boundary.area(), 1e-14);
      EXPECT_NEAR(sums[2], boundary.length(), 1e-11);
      EXPECT_NEAR(sums[3], 2 * boundary.area(), 1e-13);
    }



    /** Subtract the flux of each shape function through the inside of the
     * faces. */
    void
    subtract_face_fluxes(
      const dealii::DoFHandler<2>::active_cell_iterator &cell,
      NonMatching::FaceQuadratureGenerator<2>           &generator,
      std::vector<dealii::Tensor<1, 2>>                 &defects)
    {
      const auto &element = cell->get_fe();
      for (const unsigned int f : cell->face_indices())
        {
          generator.generate(cell, f);
          const auto &rule = generator.get_inside_quadrature();
          for (unsigned int q = 0; q < rule.size(); ++q)
            for (unsigned int i = 0; i < defects.size(); ++i)
              {
                Point point;
                point[f / 2]     = f % 2;
                point[1 - f / 2] = rule.point(q)[0];
                defects[i][f / 2] -= (f % 2 == 0 ? -1 : 1) * rule.weight(q) *
                                     cell->face(f)->measure() *
                                     element.shape_value(i, point);
              }
        }
    }
  } // namespace



  TEST(ParallelFEValues, IntegrateOverADistributedUnevenMesh)
  {
    dealii::parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
    make_uneven_mesh(mesh);
    for (const Boundary &boundary : sample_boundaries())
      check_totals(mesh, boundary);
  }



  TEST(FEValues, SidesCountOnceWhereVerticesDifferByRounding)
  {
    dealii::Triangulation<2> mesh;
    make_uneven_mesh(mesh);
    for (auto vertex = mesh.begin_vertex(); vertex != mesh.end_vertex();
         ++vertex)
      for (unsigned int d = 0; d < 2; ++d)
        vertex->vertex()[d] *= 1 + (vertex->index() % 3 - 1) * 2e-16;
    check_totals(mesh, sample_boundaries()[1]);
  }



  TEST(FEValues, ShapeFunctionsSatisfyTheDivergenceTheorem)
  {
    dealii::Triangulation<2> mesh;
    make_uneven_mesh(mesh);
    const dealii::hp::FECollection<2> elements(
      dealii::FESystem<2>(dealii::FE_Q<2>(2), 1, dealii::FE_DGQ<2>(1), 1),
      dealii::FESystem<2>(dealii::FE_Q<2>(1), 1, dealii::FE_Nothing<2>(), 1));
    dealii::DoFHandler<2> dofs(mesh);
    for (const auto &cell : dofs.active_cell_iterators())
      cell->set_active_fe_index(cell->active_cell_index() % 2);
    dofs.distribute_dofs(elements);

    for (const Boundary &boundary : sample_boundaries())
      {
        NonMatching::MeshClassifier<2> classifier(mesh, boundary);
        classifier.reclassify();
        const dealii::QGauss<1>                 gauss(8);
        NonMatching::FEValues<2>                values(elements,
                                        gauss,
                                        all_flags(),
                                        classifier);
        NonMatching::FaceQuadratureGenerator<2> faces(
          dealii::hp::QCollection<1>(gauss), classifier);
        for (const auto &cell : dofs.active_cell_iterators())
          {
            values.reinit(cell);
            std::vector<dealii::Tensor<1, 2>> defects(
              cell->get_fe().n_dofs_per_cell());
            for (unsigned int i = 0; i < defects.size(); ++i)
              {
                if (const auto &inside = values.get_inside_fe_values())
                  for (const unsigned int q :
                       inside->quadrature_point_indices())
                    defects[i] += inside->JxW(q) * inside->shape_grad(i, q);
                if (const auto &surface = values.get_surface_fe_values())
                  for (const unsigned int q :
                       surface->quadrature_point_indices())
                    defects[i] -= surface->JxW(q) * surface->shape_value(i, q) *
                                  surface->normal_vector(q);
              }
            subtract_face_fluxes(cell, faces, defects);
            for (const auto &defect : defects)
              ASSERT_LT(defect.norm(), 1e-13 * cell->diameter())
                << cell->center();
          }
      }
  }



  TEST(FEValues, GiveTangentAndCurvature)
  {
    dealii::Triangulation<2> mesh;
    make_uneven_mesh(mesh);
    const dealii::hp::FECollection<2> elements(dealii::FE_Q<2>(1));
    dealii::DoFHandler<2>             dofs(mesh);
    dofs.distribute_dofs(elements);

    const Point                    center(0.5, 0.4);
    const Boundary                 disk({Shapes::circle(center, 0.3, {0.01})});
    NonMatching::MeshClassifier<2> classifier(mesh, disk);
    classifier.reclassify();
    NonMatching::FEValues<2> values(elements,
                                    dealii::QGauss<1>(3),
                                    all_flags(),
                                    classifier);

    double turning = 0;
    for (const auto &cell : dofs.active_cell_iterators())
      {
        values.reinit(cell);
        if (const auto &surface = values.get_surface_fe_values())
          for (const unsigned int q : surface->quadrature_point_indices())
            {
              EXPECT_NEAR(cross(surface->normal_vector(q),
                                values.surface_tangent(q)),
                          1,
                          1e-13);
              EXPECT_NEAR(cross(surface->quadrature_point(q) - center,
                                values.surface_tangent(q)),
                          0.3,
                          1e-8);
              EXPECT_EQ(values.surface_loop(q), 0U);
              turning += surface->JxW(q) * values.surface_curvature(q);
            }
      }
    EXPECT_NEAR(turning, 2 * dealii::numbers::PI, 1e-10);
  }



  TEST(FaceQuadratureGenerator, FindsWhereTheBoundaryCrosses)
  {
    const Boundary triangle({Shapes::polygon({{0, 0}, {4, 0}, {0, 3}}, {1.})});
    NonMatching::FaceQuadratureGenerator<2> generator(
      dealii::hp::QCollection<1>(dealii::QGauss<1>(1)), triangle);
    generator.generate(dealii::BoundingBox<2>({Point(1, 1), Point(2, 4)}), 1);

    const auto &surface = generator.get_surface_quadrature();
    ASSERT_EQ(surface.size(), 1U);
    EXPECT_NEAR(surface.point(0)[0], 1.5, 1e-15);
    EXPECT_NEAR(surface.normal_vector(0)[1], 0.8, 1e-14);
    EXPECT_NEAR(generator.get_inside_quadrature().point(0)[0], 1.25, 1e-15);
    EXPECT_NEAR(generator.get_outside_quadrature().weight(0), 2.5, 1e-15);
  }



  TEST(MeshClassifier, AMovedBoundaryGivesTheCellsAndFacesOfAFreshOne)
  {
    dealii::Triangulation<2> mesh;
    dealii::GridGenerator::hyper_cube(mesh);
    mesh.refine_global(4);
    const NonMatching::Grid          grid({0, 0}, 1. / 16, 16, 16);
    const dealii::hp::QCollection<1> gauss(dealii::QGauss<1>(3));

    Boundary moving({Shapes::circle({0.2, 0.2}, 0.1, {0.03})});
    NonMatching::MeshClassifier<2>          reused(mesh, moving);
    NonMatching::QuadratureGenerator<2>     cells(gauss, reused);
    NonMatching::FaceQuadratureGenerator<2> faces(gauss, reused);
    reused.reclassify();
    for (const Boundary &boundary : sample_boundaries())
      {
        moving = boundary;
        reused.reclassify();
        NonMatching::MeshClassifier<2> fresh(mesh, boundary);
        fresh.reclassify();
        const NonMatching::CutGrid cut(grid, boundary);

        for (const auto &cell : mesh.active_cell_iterators())
          {
            const NonMatching::CellIndex index = grid.locate(cell->center());
            EXPECT_EQ(reused.location_to_level_set(cell),
                      fresh.location_to_level_set(cell));
            EXPECT_EQ(reused.location_to_level_set(cell), cut.location(index));
            cells.generate(cell);
            const auto &weights = cells.get_inside_quadrature().get_weights();
            EXPECT_NEAR(std::accumulate(weights.begin(), weights.end(), 0.),
                        cut.area_fraction(index),
                        1e-14);

            for (const unsigned int f : cell->face_indices())
              {
                const LocationToLevelSet location =
                  reused.location_to_level_set(cell, f);
                faces.generate(cell, f);
                EXPECT_EQ(location, fresh.location_to_level_set(cell, f));
                EXPECT_EQ(location == LocationToLevelSet::outside,
                          faces.get_inside_quadrature().size() == 0);
                EXPECT_TRUE(
                  cell->at_boundary(f) ||
                  location ==
                    reused.location_to_level_set(cell->neighbor(f), f ^ 1U));
              }
          }
      }
  }



  TEST(MeshClassifier, RefusesOtherMeshesAndStaleUse)
  {
    const Boundary disk({Shapes::circle({0.5, 0.5}, 0.3, {0.1})});
    const auto     refusal =
      [&](const std::vector<Point> &vertices) -> std::string {
      dealii::Triangulation<2> mesh;
      dealii::GridGenerator::general_cell(mesh, vertices);
      try
        {
          NonMatching::MeshClassifier<2>(mesh, disk).reclassify();
        }
      catch (const InputError &error)
        {
          return error.what();
        }
      return "";
    };
    EXPECT_EQ(refusal({{0, 0}, {2, 0}, {0, 1}, {2, 1}}), "");
    EXPECT_NE(refusal({{0, 0}, {2, 0}, {0, 1}, {2, 1.001}})
                .find("is not an axis-parallel"),
              std::string::npos);
    EXPECT_NE(refusal({{2, 0}, {2, 1}, {0, 0}, {0, 1}}).find("rotated order"),
              std::string::npos);

    dealii::Triangulation<2> mesh;
    dealii::GridGenerator::hyper_cube(mesh);
    NonMatching::MeshClassifier<2> classifier(mesh, disk);
    EXPECT_THROW(classifier.location_to_level_set(mesh.begin_active()),
                 InputError);
    classifier.reclassify();
    EXPECT_EQ(classifier.location_to_level_set(mesh.begin_active()),
              LocationToLevelSet::intersected);
    mesh.refine_global(1);
    EXPECT_THROW(classifier.location_to_level_set(mesh.begin_active()),
                 InputError);
  }
} // namespace marscut::Testing
