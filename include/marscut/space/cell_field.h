#ifndef marscut_space_cell_field_h
#define marscut_space_cell_field_h

#include <marscut/space/time_level.h>

#include <memory>
#include <optional>
#include <vector>

namespace marscut
{
  /**
   * A $Q_k$ field with any number of components, on the owned active cells of
   * a TimeLevel. Each cell keeps its own block of nodal values, as TensorBasis
   * orders them, so the field outlives the numbering of unknowns and does not
   * depend on the number of ranks.
   */
  class CellField
  {
  public:
    /** No field. */
    CellField() = default;

    /** A field of zeros. */
    CellField(std::shared_ptr<const TimeLevel> level,
              const unsigned int               n_components);

    /** The time level. */
    const TimeLevel &
    get_level() const;

    /** The time level, to share it. */
    const std::shared_ptr<const TimeLevel> &
    get_shared_level() const;

    /** The number of components. */
    unsigned int
    n_components() const;

    /** The values in a @p cell, from the given @p component on. */
    double *
    block(const unsigned int cell, const unsigned int component = 0)
    {
      return values.data() +
             (std::size_t(cell) * components + component) * n_nodes;
    }

    /** The values in a @p cell, from the given @p component on. */
    const double *
    block(const unsigned int cell, const unsigned int component = 0) const
    {
      return values.data() +
             (std::size_t(cell) * components + component) * n_nodes;
    }

    /**
     * Add @p factor times @p n components of @p other, starting at @p from, to
     * the components that start at @p to. Both fields have one time level.
     */
    void
    add(const double       factor,
        const CellField   &other,
        const unsigned int from,
        const unsigned int to,
        const unsigned int n);

    /** Add @p factor times all of @p other. */
    void
    add(const double factor, const CellField &other);

    /** Replace the components from @p first on by all of @p other's. */
    void
    set(const unsigned int first, const CellField &other);

    /** A copy on another @p level that has the same cells. */
    CellField
    on_level(std::shared_ptr<const TimeLevel> level) const;

    /** A copy of @p n components, starting at @p first. */
    CellField
    extract(const unsigned int first, const unsigned int n) const;

    /**
     * The values, as `values[c * n + q]`, at the n points of a volume or
     * surface @p rule on an owned @p cell.
     */
    template <typename Rule>
    void
    evaluate(const unsigned int   cell,
             const Rule          &rule,
             std::vector<double> &values) const;

    /** As above, with the derivatives as `gradients[(2 * c + d) * n + q]`. */
    template <typename Rule>
    void
    evaluate(const unsigned int   cell,
             const Rule          &rule,
             std::vector<double> &values,
             std::vector<double> &gradients) const;

    /**
     * As TimeLevel::place(), with the components as the extra variables. The
     * arguments refer to @p points and @p values.
     */
    template <typename Rule>
    FormulaArguments
    place(const unsigned int   cell,
          const Rule          &rule,
          PointCloud          &points,
          std::vector<double> &values) const;

    /**
     * The values, as `values[c * n + q]`, at n @p points that are the same on
     * all ranks, on one @p side or else the level's first; see FieldEvaluator.
     * Collective.
     */
    std::vector<double>
    evaluate(const PointCloud         &points,
             const std::optional<Side> side = {}) const;

    /** The norm $\|u\|_{L^2(\Omega_h)}$ of all components, on one @p side or
     * else the level's first. Collective. */
    double
    l2_norm(const std::optional<Side> side = {}) const;

  private:
    std::shared_ptr<const TimeLevel> level;
    unsigned int                     components = 0;
    unsigned int                     n_nodes    = 0;
    std::vector<double>              values;
  };



  template <typename Rule>
  void
  CellField::evaluate(const unsigned int   cell,
                      const Rule          &rule,
                      std::vector<double> &result) const
  {
    result.resize(components * rule.x.size());
    level->get_basis().evaluate(block(cell),
                                components,
                                rule.x.size(),
                                rule.x.data(),
                                rule.y.data(),
                                result.data());
  }

  template <typename Rule>
  void
  CellField::evaluate(const unsigned int   cell,
                      const Rule          &rule,
                      std::vector<double> &result,
                      std::vector<double> &gradients) const
  {
    result.resize(components * rule.x.size());
    gradients.resize(2 * result.size());
    level->get_basis().evaluate(block(cell),
                                components,
                                rule.x.size(),
                                rule.x.data(),
                                rule.y.data(),
                                result.data(),
                                gradients.data(),
                                level->cell_size(cell));
  }

  template <typename Rule>
  FormulaArguments
  CellField::place(const unsigned int   cell,
                   const Rule          &rule,
                   PointCloud          &points,
                   std::vector<double> &result) const
  {
    FormulaArguments at = level->place(cell, rule, points);
    if (components > 0)
      {
        evaluate(cell, rule, result);
        at.extras = result.data();
      }
    return at;
  }
} // namespace marscut

#endif
