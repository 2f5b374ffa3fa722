#ifndef marscut_base_contact_law_h
#define marscut_base_contact_law_h

#include <marscut/base/batch_function.h>

#include <array>
#include <optional>

namespace marscut
{
  /**
   * The angle, through the inside, at which a surface meets a wall or a solid.
   * A contact point advances at $\theta_a(x, y, t, U)$, recedes at $\theta_r(x,
   * y, t, U)$, and stays while its angle is between the two. Its speed $U$ is
   * positive where it advances.
   */
  class ContactLaw
  {
  public:
    /** A right angle. */
    ContactLaw() = default;

    /** Both angles in degrees, with $U$ as the first extra variable. Messages
     * name the @p subsection. */
    ContactLaw(const Expression  &advancing,
               const Expression  &receding,
               const std::string &subsection);

    /** The angles in radians. */
    struct Angles
    {
      /** $\theta_a$. */
      double advancing;

      /** $\theta_r$. */
      double receding;
    };

    /** Those at a @p place, @p time and @p speed, within $[0, \pi]$. Throws a
     * RunError unless they are numbers, and in order at rest. */
    Angles
    at(const dealii::Point<2> &place,
       const double            time,
       const double            speed = 0) const;

    /** The one angle, if it is a number. */
    std::optional<double>
    get_constant() const;

    /** Whether the angle must be solved for together with the flow. */
    bool
    depends_on_flow() const;

    /** Whether the formulas use $U$. */
    bool
    depends_on_speed() const;

  private:
    std::array<Expression, 2> degrees{{Expression(90), Expression(90)}};
    BatchFunction             function;
  };
} // namespace marscut

#endif
