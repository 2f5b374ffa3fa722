#include <marscut/base/contact_law.h>
#include <marscut/base/exceptions.h>

#include <algorithm>

namespace marscut
{
  namespace
  {
    double
    to_radians(const double degrees)
    {
      return std::clamp(degrees, 0., 180.) / 180 * dealii::numbers::PI;
    }
  } // namespace

  ContactLaw::ContactLaw(const Expression  &advancing,
                         const Expression  &receding,
                         const std::string &subsection)
    : degrees{{advancing, receding}}
    , function(std::make_shared<Formula>(std::vector{advancing, receding}),
               subsection + "/Contact angle or Receding angle")
  {}

  ContactLaw::Angles
  ContactLaw::at(const dealii::Point<2> &place,
                 const double            time,
                 const double            speed) const
  {
    if (const std::optional<double> angle = get_constant())
      return {*angle, *angle};
    const double          x = place[0], y = place[1];
    FormulaArguments      arguments{1, &x, &y, time};
    std::array<double, 2> values{};
    arguments.extras = &speed;
    function.evaluate(arguments, values.data());
    if (speed == 0 && values[1] > values[0])
      throw RunError(function.get_name() + ": at " + to_text(place) +
                     " the receding angle, " + to_text(values[1]) +
                     ", is above the advancing one, " + to_text(values[0]) +
                     ".");
    return {to_radians(values[0]), to_radians(values[1])};
  }

  std::optional<double>
  ContactLaw::get_constant() const
  {
    if (degrees[0].is_constant() && !depends_on_flow())
      return to_radians(degrees[0].get_constant());
    return {};
  }

  bool
  ContactLaw::depends_on_flow() const
  {
    return depends_on_speed() ||
           degrees[0].get_checksum() != degrees[1].get_checksum();
  }

  bool
  ContactLaw::depends_on_speed() const
  {
    return degrees[0].depends_on_extras() || degrees[1].depends_on_extras();
  }
} // namespace marscut
