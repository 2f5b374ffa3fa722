#include <marscut/physics/physics.h>

#include "materials.h"

// The names by which formulas know the fields of a Registry, and their values.

namespace marscut
{
  std::vector<Registry::FieldVariable>
  Registry::list_variables(Parameters &parameters) const
  {
    // The program's own fields come last, so that its first scalar has the
    // number zero.
    std::vector<Physics *> all = list_physics(parameters);
    if (!all.empty())
      std::rotate(all.begin(), all.begin() + 1, all.end());

    std::vector<FieldVariable> list;
    for (const Physics *physics : all)
      for (const Physics::Declaration &own : physics->declarations)
        {
          const std::string name     = own.find_name(parameters);
          const Field      &declared = own.declared;
          if (name.empty())
            continue;
          if (declared.n_components <= 1)
            list.push_back(
              {name, own.field.get(), {}, nullptr, 0, declared.is_on_surface});
          const unsigned int n = declared.n_components == 0 ?
                                   internal::n_named_components :
                                   declared.n_components;
          for (unsigned int c = 0; c < n && n > 1; ++c)
            list.push_back({name + "_" +
                              (declared.is_vector ? std::string(1, "xy"[c]) :
                                                    std::to_string(c)),
                            own.field.get(),
                            c});
          for (std::size_t i = 0; i < physics->variables.size(); ++i)
            if (const Physics::DerivedVariable &variable =
                  physics->variables[i];
                variable.field == own.field.get())
              list.push_back(
                {variable.name + (variable.name.back() == '_' ? name : ""),
                 variable.field,
                 {},
                 physics,
                 i,
                 variable.is_flux});
        }
    list.resize(std::min<std::size_t>(list.size(), max_field_variables));
    return list;
  }

  std::vector<std::string>
  Registry::variable_names(Parameters &parameters, const bool on_surface) const
  {
    std::vector<std::string> names;
    for (const FieldVariable &variable : list_variables(parameters))
      names.push_back(on_surface || !variable.is_on_surface ? variable.name :
                                                              "");
    return names;
  }

  void
  Registry::offer_fields(Parameters        &parameters,
                         const std::string &entry,
                         const bool         on_surface) const
  {
    parameters.offer_fields(entry, [this, &parameters, on_surface] {
      return variable_names(parameters, on_surface);
    });
  }

  Variable
  Registry::variable(const std::string &name) const
  {
    const auto found =
      std::find_if(run.variables.begin(),
                   run.variables.end(),
                   [&](const FieldVariable &own) { return own.name == name; });
    AssertThrow(found != run.variables.end(),
                dealii::ExcMessage("Formulas do not know " + name + "."));
    return field_variable(found - run.variables.begin());
  }

  void
  Registry::check_formulas(Parameters                    &parameters,
                           const std::vector<Expression> &formulas) const
  {
    for (const Expression &formula : formulas)
      for (const unsigned int number : formula.get_field_variables())
        {
          const FieldVariable &variable = run.variables.at(number);
          const unsigned int   n        = variable.field->n_components;
          if (variable.deriver == nullptr &&
              (variable.component ? *variable.component >= n : n > 1))
            parameters.add_mistake("",
                                   "A formula uses " + variable.name +
                                     ", but " + variable.field->name + " has " +
                                     std::to_string(n) +
                                     " component(s), which are numbered from " +
                                     variable.field->name + "_0.");
        }
  }

  void
  Registry::add_formulas(Parameters                    &parameters,
                         const Field                   &reader,
                         const std::vector<Expression> &formulas)
  {
    check_formulas(parameters, formulas);
    for (const Expression &formula : formulas)
      for (const unsigned int number : formula.get_field_variables())
        run.variables_in_use[&reader].insert(number);
  }

  std::map<unsigned int, Registry::FieldVariable>
  Registry::variables_of(const FieldGroup &group) const
  {
    std::map<unsigned int, FieldVariable> found;
    for (const auto *fields : {&group.fields, &group.surface_fields})
      for (const Field *field : *fields)
        if (const auto numbers = run.variables_in_use.find(field);
            numbers != run.variables_in_use.end())
          for (const unsigned int number : numbers->second)
            found.emplace(number, run.variables[number]);
    return found;
  }

  FieldSampler
  Registry::make_sampler(const FieldVariable &variable,
                         const Solution      &solution) const
  {
    if (variable.deriver != nullptr)
      return variable.deriver->variables[variable.index].make_sampler(solution);

    // At the start, a field on the surface may be yet to come.
    if (variable.field->is_on_surface)
      {
        const auto values = solution.values.on_surface.find(variable.name);
        return values == solution.values.on_surface.end() ?
                 FieldSampler([](const FormulaArguments &, double *) {}) :
                 internal::sample_on_surface(
                   solution.get_level().get_boundary(), values->second);
      }
    return [field = solution.values.extract(variable.field->first_component +
                                              variable.component.value_or(0),
                                            1)](const FormulaArguments &at,
                                                double *values) {
      const NonMatching::VolumeRule rule =
        internal::unit_points(field.get_level(), at);
      field.get_level().get_basis().evaluate(field.block(at.cell),
                                             1,
                                             at.n_points,
                                             rule.x.data(),
                                             rule.y.data(),
                                             values);
    };
  }

  FormulaState
  Registry::state_of(const std::vector<Expression> &formulas,
                     const Solution                &solution) const
  {
    const auto fields = std::make_shared<FieldVariables>();
    for (const Expression &formula : formulas)
      for (const unsigned int number : formula.get_field_variables())
        if (fields->count(number) == 0)
          fields->emplace(number,
                          make_sampler(run.variables.at(number), solution));
    return {{solution.values.get_shared_level(), 0}, fields};
  }

  FormulaState
  Registry::state_of(const FieldGroup &group, const Solution &solution) const
  {
    std::vector<Expression> formulas;
    for (const auto &[number, variable] : variables_of(group))
      formulas.emplace_back(field_variable(number));
    return state_of(formulas, solution);
  }

  FormulaState
  Registry::state_of(const FieldGroup &group, const Step &step) const
  {
    if (variables_of(group).empty())
      return {{step.space.get_shared_level(), 0}};
    return state_of(group, step.as_solution(step.get_values()));
  }

  Expression
  Registry::exact_form(Parameters &parameters, Expression formula) const
  {
    for (const unsigned int number : formula.get_field_variables())
      {
        const FieldVariable &variable = run.variables.at(number);
        Expression           exact;
        if (variable.is_on_surface ||
            (variable.deriver != nullptr &&
             !variable.deriver->variables[variable.index].exact))
          parameters.add_mistake(
            "",
            "No data can be derived from the exact solutions where a coefficient uses " +
              variable.name + ".");
        else if (const std::vector<Expression> components =
                   get_problem().exact_expressions(parameters, *variable.field);
                 variable.deriver != nullptr)
          exact = variable.deriver->variables[variable.index].exact(components);
        else if (variable.component.value_or(0) < components.size())
          exact = components[variable.component.value_or(0)];
        formula = formula.substitute(field_variable(number), exact);
      }
    return formula;
  }
} // namespace marscut
