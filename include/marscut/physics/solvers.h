#ifndef marscut_physics_solvers_h
#define marscut_physics_solvers_h

#include <marscut/physics/step.h>

namespace marscut
{
  class Assembler;

  /**
   * The direct solvers of a time loop. Each system is condensed, and what is
   * left goes to Trilinos or to the user's hook; see LinearSystem. A
   * factorisation that will serve again is kept.
   */
  class Solvers
  {
  public:
    /** It is shown each factorised system. */
    using Observer = std::function<void(const LinearSystem &)>;

    /** A factorised matrix. */
    struct Factorization
    {
      /** An empty matrix on a @p space. */
      Factorization(std::shared_ptr<const ActiveSpace> space,
                    const double                       rate,
                    const SolverSettings              &settings);

      /** Its unknowns. */
      const std::shared_ptr<const ActiveSpace> space;

      /** The $a_0/\tau$ that it has. */
      const double rate;

      /** The matrix. */
      LinearSystem matrix;
    };

    /** Constructor. */
    explicit Solvers(SolverSettings settings, Observer observer = {});

    /** The unknowns of a @p system. Collective. */
    FieldValues
    solve(const std::unique_ptr<Assembler> &system);

    /** Show a factorised @p matrix to the observer, if there is one. */
    void
    observe(const LinearSystem &matrix) const;

    /**
     * The factorisation that is kept for a @p group. It is dropped unless it
     * has this @p rate, up to the rounding of the times.
     */
    std::shared_ptr<Factorization> &
    kept(const FieldGroup &group, const double rate);

    /** What each LinearSystem is given. */
    const SolverSettings settings;

  private:
    Observer                                                     observer;
    std::map<const FieldGroup *, std::shared_ptr<Factorization>> factorizations;
  };
} // namespace marscut

#endif
