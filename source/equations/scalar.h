#ifndef marscut_equations_scalar_h
#define marscut_equations_scalar_h

#include "transport.h"

namespace marscut::internal
{
  /** The temperature or the solute that a fluid carries. */
  struct Scalar
  {
    /** Declare its entries, and let the @p users among the fluid's have its
     * name. */
    static void
    declare(Parameters &parameters, std::vector<std::string> users);

    /** Null if the input has none. Otherwise this sets Problem::scalar. */
    static std::shared_ptr<Scalar>
    parse(Parameters &parameters, Problem &problem);

    /** Its exact solution as the state of a Coefficient; empty if it is
     * unknown. */
    std::vector<Expression>
    exact_state() const;

    /** What its @p step needs of the fluid's @p history. */
    Transport::Past
    past_of(const History  &history,
            const TimeStep &step,
            const bool      is_eulerian) const;

    std::string   name;
    Transport     transport;
    BatchFunction exact_solution;
  };
} // namespace marscut::internal

#endif
