#include <marscut/input/slip_settings.h>

namespace marscut
{
  void
  SlipSettings::declare_slip(Parameters &prm, const std::string &subsection)
  {
    const std::string in = subsection + "/";
    prm.declare_real(
      in + "Slip length",
      "",
      "Navier's slip length of a slip Condition. If empty, the slip is free, as on a plane of symmetry.",
      Bounds::positive());
    prm.declare_coefficient(
      in + "Contact angle",
      "90",
      "The angle in degrees, above 0 and below 180 and through the inside, at which a free surface meets a slip Condition. It may use x, y, t and the speed at which the contact point advances. A fluid's dirichlet Condition pins that point. For a front that feels its curvature, it is a number, on any wall.",
      {0, 180, true});
    prm.declare_coefficient(
      in + "Receding angle",
      "",
      "If given, the Contact angle is the advancing one, and between the two the contact point stays.",
      {0, 180, true});
    for (const char *entry : {"Contact angle", "Receding angle"})
      prm.offer_variables(in + entry,
                          [] { return std::vector<std::string>{"speed"}; });
  }



  void
  SlipSettings::parse_slip(Parameters &prm, const std::string &subsection)
  {
    const std::string in = subsection + "/";

    *this = {};
    if (!prm.is_empty(in + "Slip length"))
      slip_length = prm.get_real(in + "Slip length");

    const Expression advancing = prm.get_coefficient(in + "Contact angle");
    const Expression receding  = prm.is_empty(in + "Receding angle") ?
                                   advancing :
                                   prm.get_coefficient(in + "Receding angle");
    const Expression excess =
      (receding - advancing).substitute(extra_variable(0), 0);
    if (advancing.is_constant() && advancing.get_constant() >= 180)
      prm.add_mistake(in + "Contact angle", "It must be below 180 degrees.");
    else if (excess.is_constant() && excess.get_constant() > 0)
      prm.add_mistake(
        in + "Receding angle",
        "It must not be above the Contact angle, which is the advancing one.");
    else
      contact_law = {advancing, receding, subsection};
  }
} // namespace marscut
