#ifndef marscut_forms_reaction_h
#define marscut_forms_reaction_h

#include <marscut/base/batch_function.h>
#include <marscut/base/poles.h>
#include <marscut/forms/by_side.h>
#include <marscut/forms/diffusion_system.h>

namespace marscut
{
  class ReactionState;

  /**
   * The terms $f(x, t, u) - u\,\nabla\cdot w$ of a transport equation. The
   * second makes it conservative, and is optional.
   */
  class Reaction
  {
  public:
    /** Set $f$, whose extra variables are the solution's components. */
    void
    set_source(BatchFunction source);

    /** Add the second term, for a @p flow $w$. If that is empty, it is $u$. */
    void
    add_dilution(BatchFunction flow);

    /** The fields that $f$ uses, on the level in question. */
    std::shared_ptr<const FieldVariables> fields;

    /** The source $f$. */
    const BatchFunction &
    get_source() const;

    /** Whether the terms depend on $u$. */
    bool
    has_matrix() const;

    /** Whether they do so other than linearly. */
    bool
    is_nonlinear() const;

    /** Whether one component's terms depend on another. */
    bool
    couples_components() const;

    /**
     * The greatest $|\lambda|$ of the eigenvalues of $\partial f/\partial u$ at
     * a @p state, over the components' @p capacities, for which BDF-4 is not
     * always stable: those of growth, and of weakly damped oscillation.
     * Collective.
     */
    double
    growth_rate(const CellField           &state,
                const std::vector<BySide> &capacities) const;

  private:
    friend class LinearizedReaction;
    friend class ReactionState;

    BatchFunction source;
    bool          is_affine = true;

    /** The pairs c, d for which f_c depends on u_d, and those derivatives. Null
     * if there are none. */
    std::vector<std::array<unsigned int, 2>> pairs;
    std::shared_ptr<const Formula>           jacobian;

    /** The arguments @p at, with the #fields. */
    FormulaArguments
    bind(FormulaArguments at) const
    {
      at.fields = fields.get();
      return at;
    }

    /** For each c, f_c and its derivative by u_c. Empty if f is affine. */
    std::vector<Formula> parts_and_slopes;

    Poles poles;

    std::optional<BatchFunction> diluting_flow;
  };



  /**
   * Newton's linearisation $r(z) + r'(z)(u - z)$ of a Reaction $r$ about a
   * state $z$. It keeps stiff reactions stable, and its error is of second
   * order in $u - z$.
   */
  class LinearizedReaction
  {
  public:
    /** Linearise the source about @p source_state, and the dilution about
     * @p state. Collective. */
    LinearizedReaction(const Reaction      &reaction,
                       const CellField     &state,
                       const ReactionState &source_state);

    /** The loads $(r(z) - r'(z) z, v)$. */
    const CellField &
    get_loads() const;

    /** The terms $-(r'(z) u, v)$, which refer to this object, beside others
     * with this @p mass_factor. Collective. */
    DiffusionSystem::Terms
    get_terms(const double mass_factor) const;

  private:
    /** A scale for each component, a power of two, that makes the coupling
     * terms no greater than the diagonal ones. Collective. */
    std::vector<double>
    find_units(const double mass_factor) const;


    /** The factor of $u_d$, or of a derivative, in the equation of $u_c$. */
    struct Slope
    {
      unsigned int c, d;
      int          derivative;

      /** Those of its values; or else it is the same number everywhere. */
      std::optional<Moments> moments;
      double                 number;

      /** Its greatest size on the cell. */
      double size;
    };

    void
    linearize_cell(const CellField     &state,
                   const ReactionState &source_state,
                   const unsigned int   cell);

    const Reaction                 &reaction;
    CellField                       loads;
    std::vector<std::vector<Slope>> slopes_of_cells;
  };
} // namespace marscut

#endif
