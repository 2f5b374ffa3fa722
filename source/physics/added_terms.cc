#include "added_terms.h"

namespace marscut::internal
{
  namespace
  {
    /** One field at the points of a part of a cell, as a Term sees it. */
    struct Tables
    {
      template <typename Part>
      Tables(const Part &part, const Field &field)
        : values(field.n_components, part.fe_values.n_quadrature_points)
        , gradients(field.n_components, part.fe_values.n_quadrature_points)
      {
        for (unsigned int c = 0; c < field.n_components; ++c)
          for (const unsigned int q : part.fe_values.quadrature_point_indices())
            {
              values(c, q)    = part.fields.value(field, q, c);
              gradients(c, q) = part.fields.gradient(field, q, c);
            }
      }

      dealii::Table<2, double> values;
      Term::Gradients          gradients;
    };
  } // namespace

  void
  AddedTerms::setup(Parameters &parameters, Registry &registry)
  {
    if (registry.get_groups().empty())
      return parameters.add_mistake(
        "", "This program has its own time loop, which takes no added terms.");
    const std::vector<const Field *> fields =
      registry.group_of(*get_problem().fields.begin()).fields;
    for (const Field *field : fields)
      registry.add_terms_to(field->name);
  }

  void
  AddedTerms::assemble(const Step &step, Assembler &assembler) const
  {
    const Field &field = *get_problem().fields.begin();
    const double time  = step.level.get_time();
    if (!cell_terms.empty())
      assembler.add_cell_terms(
        [&](const Assembler::Cell &cell, auto &matrix, auto &rhs) {
          const Tables u(cell, field);
          for (const auto &term : cell_terms)
            term->assemble({cell.fe_values,
                            time,
                            cell.component,
                            u.values,
                            u.gradients,
                            cell.side},
                           matrix,
                           rhs);
        });
    if (!boundary_terms.empty())
      assembler.add_surface_terms(
        [&](const Assembler::Surface &part, auto &matrix, auto &rhs) {
          const Tables u(part, field);
          for (const auto &term : boundary_terms)
            term->assemble({part.fe_values,
                            time,
                            part.component,
                            u.values,
                            u.gradients,
                            part.curvatures,
                            part.boundary_ids,
                            part.side},
                           matrix,
                           rhs);
        });
  }
} // namespace marscut::internal
