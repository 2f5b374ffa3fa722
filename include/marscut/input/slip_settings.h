#ifndef marscut_input_slip_settings_h
#define marscut_input_slip_settings_h

#include <marscut/base/contact_law.h>
#include <marscut/input/parameters.h>

#include <optional>

namespace marscut
{
  /** The entries that a slip wall and a slip boundary share. */
  struct SlipSettings
  {
    /** Navier's slip length; nothing for free slip. */
    std::optional<double> slip_length;

    /** The angles of the surfaces that end here. */
    ContactLaw contact_law;

    /** Declare the entries of @p subsection. */
    static void
    declare_slip(Parameters &parameters, const std::string &subsection);

    /** Read them. */
    void
    parse_slip(Parameters &parameters, const std::string &subsection);
  };
} // namespace marscut

#endif
