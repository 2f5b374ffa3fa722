#ifndef marscut_stepping_error_controller_h
#define marscut_stepping_error_controller_h

#include <vector>

namespace marscut
{
  /** The errors of one quantity in one step, relative to its scale. */
  struct LocalError
  {
    /** What the step adds to the error in time. */
    double error = 0;

    /** The error $\eta$ of the mesh. */
    double mesh_error = 0;

    /** The size $n$ up to which #error may be the mesh's noise. */
    double noise = 0;

    /** Whether the differences in time have stopped falling with their order.
     */
    bool is_rough = false;
  };

  /** The lengths that suit the next step at one order. */
  struct StepAdvice
  {
    /** The step to aim at; zero if it is not known. */
    double accurate = 0;

    /** The step to take on the way there. */
    double next = 0;
  };

  /**
   * The law by which errors set the step. With the accuracy $\varepsilon$, a
   * step $\tau$ that ends at the age $t$ of the history is allowed the error
   * @f[
   *   E = \max(\varepsilon, \min(\eta, 0.01))
   *       \left(\frac{\tau}{T} + \frac{\tau}{5t}\right) + \frac{n}{10}.
   * @f]
   * The first term spreads the accuracy over the run, and lets a transient
   * start quickly at the cost of a logarithm. A tolerance takes its place.
   */
  class ErrorController
  {
  public:
    /** What the user asks for. */
    struct AdditionalData
    {
      /** The relative error $\varepsilon$ that is aimed at. */
      double accuracy = 1e-3;

      /** If above zero, the relative error allowed in each step. */
      double tolerance = 0;

      /** The end time $T$. */
      double end_time = 1;
    };

    /** A step that was solved. */
    struct Trial
    {
      /** Its length $\tau$. */
      double step;

      /** The time $t$ from the start of the history to its end. */
      double age;

      /** The time in which the mesh's own detail changes. */
      double mesh_time;
    };

    /** Steps that are shorter than accurate by this factor grow at full speed.
     */
    static constexpr double leap = 3;

    /** Constructor. */
    explicit ErrorController(const AdditionalData &data);

    /** The factor by which steps of an @p order may grow, and stay stable. */
    static double
    greatest_growth(const unsigned int order);

    /** The error $E$. */
    double
    allowed_error(const Trial &trial, const LocalError &local) const;

    /** Whether one of the @p errors passes $10 E$. */
    bool
    rejects(const Trial &trial, const std::vector<LocalError> &errors) const;

    /**
     * The accurate step at the @p order $q$ is $f\tau$, with the least
     * $f = 0.85\,(E/e)^{1/(q+1)}$ of all @p errors $e$. Each change of the step
     * jolts the penalties, so the next is only $f^{0.3}\tau$, unless $f > 3$.
     *
     * An error below $n$ never pushes the step below the mesh's own time, and
     * lets it grow there by a tenth in each step. A rough one lets it grow on.
     */
    StepAdvice
    advise(const Trial                   &trial,
           const unsigned int             order,
           const std::vector<LocalError> &errors) const;

  private:
    AdditionalData data;
  };
} // namespace marscut

#endif
