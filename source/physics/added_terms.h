#ifndef marscut_physics_added_terms_h
#define marscut_physics_added_terms_h

#include <marscut/physics/physics.h>
#include <marscut/physics/term.h>

namespace marscut::internal
{
  /** The terms that a user has added to the equation of the first field. */
  class AddedTerms : public Physics
  {
  public:
    void
    setup(Parameters &parameters, Registry &registry) override;

    void
    assemble(const Step &step, Assembler &assembler) const override;

    std::vector<std::shared_ptr<const Term>>         cell_terms;
    std::vector<std::shared_ptr<const BoundaryTerm>> boundary_terms;
  };
} // namespace marscut::internal

#endif
