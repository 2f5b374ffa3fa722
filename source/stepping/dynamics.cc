#include <marscut/stepping/dynamics.h>

namespace marscut
{
  const BoundaryMotion &
  Dynamics::motion_of(const BoundaryId id) const
  {
    const auto own = motions.find(id);
    return own != motions.end() ? own->second : motion;
  }

  double
  Dynamics::passing_speed(const SurfaceValues &on_surface) const
  {
    double greatest = 0;
    if (!mass_flux.empty())
      for (const double value : on_surface.at(mass_flux))
        greatest = std::max(greatest, std::abs(value));
    return greatest * std::max(specific_volumes[0], specific_volumes[1]);
  }

  bool
  Dynamics::surfaces_carry_fields() const
  {
    return !mass_flux.empty() || surface_fields.n_carried_components() > 0;
  }

  bool
  Dynamics::has_motion(const BoundaryMotion::Kind kind) const
  {
    return motion.kind == kind ||
           std::any_of(motions.begin(), motions.end(), [&](const auto &own) {
             return own.second.kind == kind;
           });
  }

  bool
  Dynamics::domain_is_at_rest() const
  {
    for (BoundaryId id = 0; id < initial_boundary.n_boundary_ids(); ++id)
      if (motion_of(id).kind != BoundaryMotion::Kind::at_rest)
        return false;
    return true;
  }

  Expression
  divergence(const std::vector<Expression> &vector,
             const Coordinates              coordinates)
  {
    const Expression planar =
      vector[0].derivative(Variable::x) + vector[1].derivative(Variable::y);
    return coordinates == Coordinates::planar ?
             planar :
             planar + vector[0] / Variable::x;
  }
} // namespace marscut
