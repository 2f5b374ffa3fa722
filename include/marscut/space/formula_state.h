#ifndef marscut_space_formula_state_h
#define marscut_space_formula_state_h

#include <marscut/space/cell_field.h>

namespace marscut
{
  /** What a formula may use on one TimeLevel, beside the place and the time. */
  struct FormulaState
  {
    /** Constructor. */
    FormulaState(CellField                             extras = {},
                 std::shared_ptr<const FieldVariables> fields = {})
      : extras(std::move(extras))
      , fields(std::move(fields))
    {}

    /** The time level. */
    const TimeLevel &
    get_level() const
    {
      return extras.get_level();
    }

    /** The time level, to share it. */
    const std::shared_ptr<const TimeLevel> &
    get_shared_level() const
    {
      return extras.get_shared_level();
    }

    /** As CellField::place(), with the #fields too. */
    template <typename Rule>
    FormulaArguments
    place(const unsigned int   cell,
          const Rule          &rule,
          PointCloud          &points,
          std::vector<double> &values) const
    {
      FormulaArguments at = extras.place(cell, rule, points, values);
      at.fields           = fields.get();
      return at;
    }

    /** Its components, if it has any, are the extra variables. */
    CellField extras;

    /** The fields' variables, or null. */
    std::shared_ptr<const FieldVariables> fields;
  };
} // namespace marscut

#endif
