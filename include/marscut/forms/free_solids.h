#ifndef marscut_forms_free_solids_h
#define marscut_forms_free_solids_h

#include <marscut/forms/stokes.h>

namespace marscut
{
  /**
   * The solids of a Stokes form that have a density. The velocity $U$ and the
   * angular velocity $\omega$ of each are extra unknowns, with
   * @f[
   *   M \dot U = M g + F, \qquad I \dot\omega = T.
   * @f]
   * Nitsche's and Navier's terms act on $u - (U + \omega \times r)$, in the
   * trial and the test function, and so give the force $F$ and the torque $T$.
   * The system stays symmetric, and no added mass makes a light solid unstable.
   *
   * A solid that a plane of symmetry cuts moves along it, and about an axis all
   * move along that. Between steps, each has its three velocities on all its
   * markers, as fields with the #names.
   */
  class FreeSolids
  {
  public:
    /** The names of $U_x$, $U_y$ and $\omega$. */
    static constexpr std::array<const char *, 3> names{
      {"solid_u", "solid_v", "solid_omega"}};

    /** Those on a @p level, which must outlive it. */
    FreeSolids(const Stokes &form, const TimeLevel &level);

    /** Three for each solid. */
    unsigned int
    n_unknowns() const;

    /** The unknowns as fields on the markers. */
    SurfaceValues
    to_fields(const Columns &velocities) const;

    /** Add a @p factor times the unknowns in such @p fields to a @p sum. */
    void
    add(const double factor, const SurfaceValues &fields, Columns &sum) const;

    /** Add the terms of a @p form with this @p mass_factor to a @p system, and
     * the solids' inertia times a @p rate $a_0/\tau$. Collective. */
    void
    assemble(const Stokes      &form,
             const ActiveSpace &space,
             const BySide      &mass_factor,
             const double       rate,
             LinearSystem      &system) const;

    /** The right-hand side, for a @p gravity and the @p known part of the
     * accelerations. It is zero on all ranks but the first. */
    Columns
    loads(const Point &gravity, Columns known) const;

    /** Give the solids of a @p form the velocities in the @p fields as data. */
    void
    prescribe(const SurfaceValues &fields, Stokes &form) const;

    /** Append the velocities in the @p fields, of the first solid with each id.
     */
    void
    measure(const SurfaceValues                         &fields,
            std::vector<std::pair<std::string, double>> &columns) const;

  private:
    struct Solid
    {
      Boundary::Stretch stretch;

      /** The number of its loop's first marker. */
      std::size_t offset;

      Point center;

      /** The mean square of the distance from that. */
      double gyration;

      double mass;

      std::array<bool, 3> is_free;

      /** The velocity at a @p point for a unit of unknown @p j. */
      dealii::Tensor<1, 2>
      motion(const unsigned int j, const Point &point) const;
    };

    /** The numbers of the markers of a @p solid. */
    std::vector<std::size_t>
    markers_of(const Solid &solid) const;

    /** The terms of one @p solid on a @p cell, whose unknowns come first. */
    LocalMatrix
    couple(const Stokes      &form,
           const ActiveSpace &space,
           const unsigned int cell,
           const Solid       &solid,
           const double       mass_factor) const;

    const TimeLevel   &level;
    std::vector<Solid> solids;
  };
} // namespace marscut

#endif
