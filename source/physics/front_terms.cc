#include <marscut/base/threads.h>
#include <marscut/forms/surface_patch.h>

#include <boost/container/small_vector.hpp>

#include "front_motion.h"

// The terms by which a FrontMotion joins the field's system.

namespace marscut::internal
{
  namespace
  {
    using Shape = SplineSpace::Shape;

    /** A constant plus multiples of a patch's unknowns, at one point. */
    struct Affine
    {
      /** Add @p factor times @p other. */
      Affine &
      add(const double factor, const Affine &other)
      {
        constant += factor * other.constant;
        for (const auto &[row, value] : other.terms)
          terms.emplace_back(row, factor * value);
        return *this;
      }

      double constant = 0;
      boost::container::small_vector<std::pair<unsigned int, double>, 32>
        terms = {};
    };
  } // namespace

  /** The matrix and the right-hand side of one patch. */
  class FrontMotion::Terms
  {
  public:
    /** The @p residual is that of the speed's law, projected. */
    Terms(const FrontMotion  &motion,
          const Diffusion    &form,
          const SurfacePatch &patch,
          const Vector       &residual)
      : motion(motion)
      , level(*motion.level)
      , patch(patch)
      , residual(residual)
      , points(motion.linearize(patch.rule.site))
      , n_shapes(level.get_basis().size())
      , penalty(nitsche_penalty(level, patch.cells[0], form.ghost_penalty))
      , rows{patch.cells}
    {
      for (const SplineSpace::Shapes &shapes : points.shapes)
        for (const SplineSpace::Shape &shape : shapes)
          for (unsigned int i = shape.index; i < motion.n_unknowns();
               i += motion.space.size())
            if (std::count(rows.extra.begin(), rows.extra.end(), i) == 0)
              rows.extra.push_back(i);
      rhs.reinit(patch.cells.size() * n_shapes + rows.extra.size());
      matrix = std::make_shared<dealii::FullMatrix<double>>(rhs.size());

      const NonMatching::SurfaceRule &rule = patch.rule;
      level.evaluate_shapes(patch.cells[0], rule, values, gradients);
      for (const unsigned int cell : patch.cells)
        nu.push_back(form.coefficients_at(level, cell, 0, rule));

      for (q = 0; q < rule.size(); ++q)
        {
          if (motion.formulas.has_multiplier(points.states[q].id))
            add_dirichlet_terms();
          if (motion.solves_for_speed)
            add_speed_terms();
        }
    }

  private:
    /** Add the integral of @p factor times @p trial, tested with @p test. */
    void
    add(const double factor, const Affine &test, const Affine &trial)
    {
      for (const auto &[i, own] : test.terms)
        {
          const double weight = factor * patch.rule.weights[q] * own;
          rhs[i] -= weight * trial.constant;
          for (const auto &[j, value] : trial.terms)
            (*matrix)(i, j) += weight * value;
        }
    }

    /** The field on side @p s, or its derivative along the @p direction. */
    Affine
    field(const std::size_t s, const std::optional<Point> &direction = {}) const
    {
      const std::size_t n = patch.rule.size();
      Affine            result;
      for (std::size_t i = 0; i < n_shapes; ++i)
        result.terms.emplace_back(s * n_shapes + i,
                                  direction ?
                                    *direction *
                                      Point(gradients[2 * i * n + q],
                                            gradients[(2 * i + 1) * n + q]) :
                                    values[i * n + q]);
      return result;
    }

    /** A spline, or its @p derivative. */
    double
    at(const Vector &spline, const bool derivative = false) const
    {
      return derivative ? SplineSpace::derivative(spline, points.shapes[q]) :
                          SplineSpace::value(spline, points.shapes[q]);
    }

    /** The spline whose unknowns start at @p first, or another @p part of it.
     */
    Affine
    unknown(const unsigned int first,
            const double Shape::*part = &Shape::value) const
    {
      Affine result;
      for (const Shape &shape : points.shapes[q])
        result.terms.emplace_back(patch.cells.size() * n_shapes +
                                    (std::find(rows.extra.begin(),
                                               rows.extra.end(),
                                               first + shape.index) -
                                     rows.extra.begin()),
                                  shape.*part);
      return result;
    }

    /** The change dF of all sides' flux from the iterate, or its @p derivative.
     */
    Affine
    flux_change(const bool derivative) const
    {
      Affine result;
      for (std::size_t s = 0; s < patch.cells.size(); ++s)
        result
          .add(1,
               unknown(s * motion.space.size(),
                       derivative ? &Shape::derivative : &Shape::value))
          .constant -= at(motion.fluxes[s], derivative);
      return result;
    }

    /** Likewise dV. Unless it is an unknown, the law gives it. */
    Affine
    speed_change(const bool derivative) const
    {
      if (motion.solves_for_speed)
        return Affine{-at(motion.speed, derivative)}.add(
          1,
          unknown(motion.n_flux_unknowns,
                  derivative ? &Shape::derivative : &Shape::value));
      Affine result =
        Affine{at(residual, derivative)}.add(points.laws[q].by_flux,
                                             flux_change(derivative));
      return derivative && points.laws[q].by_flux_slope != 0 ?
               result.add(points.laws[q].by_flux_slope, flux_change(false)) :
               result;
    }

    /**
     * Add the integral of what the correction changes of a function with these
     * slopes in the curvature and the angle, tested with @p test, whose
     * derivative is @p test_slope. The iterate has the curvature of its own
     * correction.
     */
    void
    add_bending(const Affine &test,
                const Affine &test_slope,
                const double  by_curvature,
                const double  by_curvature_slope,
                const double  by_angle)
    {
      const Affine slope = speed_change(true);
      add(motion.lambda * by_curvature, test_slope, slope);
      add(motion.lambda,
          test,
          Affine{-by_angle *
                 (at(motion.speed, true) - at(motion.predicted, true))}
            .add(by_curvature_slope - by_angle, slope));
    }

    /** The multipliers of u = g, which holds on the corrected front. */
    void
    add_dirichlet_terms()
    {
      const FrontFormulas::Linearization &law = points.laws[q];
      const double                        shift =
        motion.lambda *
        motion.mismatch_slope(points, q, motion.lagged_difference);

      const double half_spacing =
        level.cell_size(patch.cells[0]) / (2 * level.get_basis().get_degree());
      for (std::size_t s = 0; s < patch.cells.size(); ++s)
        {
          const Affine flux = unknown(s * motion.space.size());
          const Affine u    = field(s);
          add(1, u, flux);
          add(1,
              flux,
              Affine{-law.data[level.side(patch.cells[s])] -
                     shift * (at(motion.speed) - at(motion.predicted))}
                .add(1, u)
                .add(-shift - law.given_by_speed, speed_change(false)));
          add_bending(flux,
                      unknown(s * motion.space.size(), &Shape::derivative),
                      -law.given_by_curvature,
                      -law.given_by_curvature_slope,
                      -law.given_by_angle);

          const Point  normal(patch.rule.nx[q], patch.rule.ny[q]);
          const Affine defect =
            Affine(flux).add(s == 0 ? nu[s][q] : -nu[s][q], field(s, normal));
          add(-1 / (penalty * nu[s][q]), defect, defect);
          // The field cannot follow its value on waves that the mesh does not
          // resolve,
          // and their multiplier would be noise times the penalty. This relaxes
          // the condition there, at an error of order h^5.
          const Affine bend =
            unknown(s * motion.space.size(), &Shape::second_derivative);
          add(-std::pow(half_spacing, 5) / nu[s][q], bend, bend);
        }
    }

    /** The law of the speed, and what a condition on the flux makes of that. */
    void
    add_speed_terms()
    {
      const FrontFormulas::Linearization &law   = points.laws[q];
      const FrontFormulas::State         &state = points.states[q];

      Affine equation = Affine{law.by_value * state.value - law.residual}.add(
        1, speed_change(false));
      if (motion.formulas.has_multiplier(state.id))
        equation.add(-law.by_flux, flux_change(false));
      else if (motion.conditions.at(state.id).type != ConditionKind::dirichlet)
        {
          equation.add(-law.by_value, field(0));
          add(law.given_by_speed, field(0), speed_change(false));
          add_bending(field(0),
                      field(0, Point(-state.normal[1], state.normal[0])),
                      law.given_by_curvature,
                      law.given_by_curvature_slope,
                      law.given_by_angle);
        }
      add(1, unknown(motion.n_flux_unknowns), equation);
      add_bending(unknown(motion.n_flux_unknowns),
                  unknown(motion.n_flux_unknowns, &Shape::derivative),
                  -law.by_curvature,
                  -law.by_curvature_slope,
                  -law.by_angle);
    }

    const FrontMotion  &motion;
    const TimeLevel    &level;
    const SurfacePatch &patch;
    const Vector       &residual;
    const Points        points;
    const unsigned int  n_shapes;
    const double        penalty;

    std::vector<double>              values, gradients;
    std::vector<std::vector<double>> nu;

    /** The point whose terms are being added. */
    std::size_t q = 0;

  public:
    ActiveSpace::Rows                           rows;
    std::shared_ptr<dealii::FullMatrix<double>> matrix;
    dealii::Vector<double>                      rhs;
  };

  void
  FrontMotion::assemble(const Diffusion   &form,
                        const ActiveSpace &unknowns,
                        LinearSystem      &matrix,
                        CellField         &loads,
                        Columns           &own_loads) const
  {
    std::vector<double> residuals;
    for (const FrontFormulas::Linearization &law :
         linearize(space.get_nodes()).laws)
      residuals.push_back(law.residual);
    const Vector residual = space.project(space.integrate(residuals));

    std::vector<SurfacePatch> patches;
    for (const SurfacePatch &whole : SurfacePatch::of_level(*level))
      for (unsigned int first = 0, end = 0; first < whole.rule.size();
           first = end)
        {
          while (end < whole.rule.size() &&
                 whole.rule.boundary_id[end] == whole.rule.boundary_id[first])
            ++end;
          if (formulas.is_front(whole.rule.boundary_id[first]))
            patches.push_back(
              {whole.cells, whole.rule.slice(first, end - first)});
        }
    std::vector<std::optional<Terms>> terms(patches.size());
    parallel_for(level->get_communicator(),
                 patches.size(),
                 [&](const std::size_t p) {
                   terms[p].emplace(*this, form, patches[p], residual);
                 });

    for (const std::optional<Terms> &own : terms)
      {
        // What is not symmetric is left to the sparse solver, so it is kept
        // apart from the cells' unknowns if it can be.
        const std::size_t n     = own->rows.extra.size();
        const std::size_t first = own->rhs.size() - n;
        const auto corner = std::make_shared<dealii::FullMatrix<double>>(n);
        corner->fill(*own->matrix, 0, 0, first, first);
        own->matrix->fill(dealii::FullMatrix<double>(n), first, first);
        unknowns.add_on_rows(own->matrix, matrix, own->rows);
        unknowns.add_on_rows(corner, matrix, {{}, 0, {}, own->rows.extra});
        const double *rhs = own->rhs.data();
        for (const unsigned int cell : own->rows.cells)
          for (double *load = loads.block(cell); load != loads.block(cell + 1);
               ++load)
            *load += *rhs++;
        for (const unsigned int i : own->rows.extra)
          own_loads[0][i] += *rhs++;
      }
    for (unsigned int i = 0; i < n_flux_unknowns; ++i)
      if (!is_multiplier[i % space.size()])
        unknowns.fix_extra(matrix, i);
  }
} // namespace marscut::internal
