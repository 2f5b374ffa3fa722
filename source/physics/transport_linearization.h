#ifndef marscut_physics_transport_linearization_h
#define marscut_physics_transport_linearization_h

#include <marscut/physics/transport_system.h>

#include "../forms/reaction_state.h"

namespace marscut
{
  /** The linear system about one state. */
  class TransportSystem::Linearization
  {
  public:
    /** That of some @p equations in place of the @p system's own. The @p
     * source_state is for their reaction, if it has a matrix. */
    Linearization(TransportSystem                      &system,
                  const std::vector<TransportEquation> &equations,
                  const Solvers                        &solvers,
                  const CellField                      &state,
                  const std::optional<ReactionState>   &source_state);

    /** By component, about how strongly the terms other than the reaction
     * resist a change at one point. */
    std::vector<BySide>
    stiffnesses() const;

    void
    assemble_matrix();

    void
    assemble_loads();

    CellField
    solve();

    /** Check the final @p solution, and pass it on. */
    CellField
    finish(CellField solution) const;

  private:
    /** The components of the group's field with this @p number, among its @p
     * values. */
    CellField
    part(const CellField &values, const std::size_t number) const;

    std::vector<Diffusion>
    make_forms(const CellField &state);



    TransportSystem                      &system;
    const std::vector<TransportEquation> &equations;
    const Solvers                        &solvers;
    const Step                           &step;
    std::shared_ptr<const FieldVariables> fields;
    const std::vector<Diffusion>          forms;
    DiffusionSystem                       matrices;
    std::optional<LinearizedReaction>     reaction;
    CellField                             loads;

    /** The state, if it is an iterate. */
    CellField guess;

    /** The coupling's share of the loads; and its own loads, and then its
     * values. */
    CellField coupled_loads;
    Columns   unknowns;
  };
} // namespace marscut

#endif
