#include "materials.h"

namespace marscut::internal
{
  namespace
  {
    const char *const source_entry = "Source/Function expression";


  } // namespace

  void
  offer_solution(Parameters              &parameters,
                 const Registry          &registry,
                 std::vector<std::string> entries)
  {
    for (const std::string &entry : entries)
      registry.offer_fields(parameters, entry);
    entries.emplace_back(source_entry);
    for (const std::string &entry : entries)
      parameters.offer_variables(entry, [] {
        std::vector<std::string> names(n_named_components + 1, "u");
        for (unsigned int c = 0; c < n_named_components; ++c)
          names[c] += "_" + std::to_string(c);
        return names;
      });
  }

  Expression
  bind_solution(Parameters        &parameters,
                const std::string &entry,
                const Expression  &formula,
                const unsigned int n_components)
  {
    const Expression bound =
      n_components == 1 ? formula.substitute(extra_variable(n_named_components),
                                             extra_variable(0)) :
                          formula;
    if (!bound.depends_on_extras(std::min(n_components, n_named_components)))
      return bound;
    parameters.add_mistake(
      entry,
      n_components == 1 ?
        "the solution has one component, which is called u or u_0." :
        "the solution has " + std::to_string(n_components) +
          " components, which are called u_0 to u_" +
          std::to_string(std::min(n_components, n_named_components) - 1) + ".");
    return 1;
  }

  void
  bind_source(Parameters &parameters, Problem &problem)
  {
    if (!problem.source.depends_on_extras())
      return;
    std::vector<Expression> parts =
      problem.source.get_formula()->get_expressions();
    for (Expression &part : parts)
      part =
        bind_solution(parameters, source_entry, part, problem.n_components);
    problem.source = {std::make_shared<Formula>(std::move(parts)),
                      problem.source.get_name()};
  }

  Coefficient::Law
  read_law(Parameters &parameters, const std::string &entry)
  {
    return {
      bind_solution(parameters, entry, parameters.get_coefficient(entry), 1),
      entry};
  }

  std::string
  outer_entry(const Parameters  &parameters,
              const std::string &inner,
              const std::string &outer)
  {
    return parameters.is_empty(outer) ? inner : outer;
  }

  bool
  has_outer_value(Parameters &parameters, const std::string &entry)
  {
    return !parameters.is_empty(entry) && parameters.get_text(entry) != "1";
  }

  NonMatching::VolumeRule
  unit_points(const TimeLevel &level, const FormulaArguments &at)
  {
    const Point             corner = level.corner(at.cell);
    const double            h      = level.cell_size(at.cell);
    NonMatching::VolumeRule rule{{at.x, at.x + at.n_points},
                                 {at.y, at.y + at.n_points},
                                 {}};
    for (std::size_t q = 0; q < at.n_points; ++q)
      {
        rule.x[q] = (rule.x[q] - corner[0]) / h;
        rule.y[q] = (rule.y[q] - corner[1]) / h;
      }
    return rule;
  }

  FieldSampler
  sample_on_surface(const Boundary &boundary, const std::vector<double> &values)
  {
    return [field = MarkerField(boundary, values)](const FormulaArguments &at,
                                                   double *found) {
      for (std::size_t q = 0; q < at.n_points && at.sites != nullptr; ++q)
        found[q] = field.value(at.sites[q])[0];
    };
  }

  bool
  uses_state(const Coefficient &coefficient)
  {
    return coefficient.get_expression().depends_on_extras();
  }
} // namespace marscut::internal
