#ifndef marscut_physics_formula_integrals_h
#define marscut_physics_formula_integrals_h

#include <marscut/physics/physics.h>

namespace marscut::internal
{
  /** The columns that the input defines as integrals of formulas, over the
   * domain and over its boundary. */
  class FormulaIntegrals : public Physics
  {
  public:
    void
    declare_parameters(Parameters &parameters) override;

    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    add_statistics(const Solution &solution,
                   Statistics     &statistics) const override;

  private:
    struct Column
    {
      std::string   name;
      BatchFunction integrand;
      bool          is_on_surface;
    };

    void
    read(Parameters &parameters, const bool on_surface);

    std::vector<Column> columns;
  };
} // namespace marscut::internal

#endif
