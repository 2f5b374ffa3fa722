// The forms of the values by which a checkpoint recognises its parameters.

#include <marscut/base/exceptions.h>
#include <marscut/input/limits.h>

#include <boost/crc.hpp>

#include "parameter_table.h"
#include "text.h"

namespace marscut
{
  using internal::ParameterEntry;

  namespace
  {
    /** The checksum of each expression, or its value if it is constant. */
    std::string
    checksums(const std::vector<Expression> &expressions, const char *separator)
    {
      std::vector<std::string> parts;
      parts.reserve(expressions.size());
      for (Expression part : expressions)
        {
          // Checkpoints of release 2.0 have their one scalar as an extra
          // variable.
          if (!part.depends_on_extras())
            part = part.substitute(field_variable(0), extra_variable(0));
          parts.push_back(part.is_constant() ?
                            to_exact_text(part.get_constant()) :
                            "a formula with checksum " +
                              std::to_string(part.get_checksum()));
        }
      return internal::join(parts, separator);
    }
  } // namespace



  std::string
  internal::canonical_value(ParameterTable       &table,
                            const ParameterEntry &entry,
                            const std::string    &text)
  {
    using Kind                = ParameterEntry::Kind;
    const Constants constants = table.constants_for(entry);
    if (text.empty())
      return text;
    switch (entry.kind)
      {
        case Kind::integer:
          // Checkpoints hold whole numbers as reals are written: 1e+05.
          return to_plain_value(Kind::real, "", text, constants);
        case Kind::file:
          {
            const std::string content = internal::decode_text(
              internal::read_bytes(text, Limits::point_file_bytes), text);
            boost::crc_32_type checksum;
            checksum.process_bytes(content.data(), content.size());
            return "a file with checksum " + std::to_string(checksum());
          }
        case Kind::coefficient:
          return checksums(table.coefficients_of(entry, text), ", ");
        case Kind::formula:
          if (entry.default_text == "auto" && fold(text) == "auto")
            return "auto";
          [[fallthrough]];
        case Kind::function:
          return checksums(table.expressions_of(entry, text), "; ");
        default:
          return to_plain_value(entry.kind, entry.form, text, constants);
      }
  }



  std::map<std::string, std::string>
  Parameters::written_values() const
  {
    table->discover();
    std::map<std::string, std::string> values;
    for (const ParameterEntry &entry : table->entries)
      values[entry.path] = table->value_of(entry);
    return values;
  }



  std::map<std::string, std::string>
  Parameters::canonical_values() const
  {
    table->discover();
    std::map<std::string, std::string> values;
    for (const ParameterEntry &entry : table->entries)
      try
        {
          if (entry.kind != Kind::constants && entry.kind != Kind::variables)
            values[entry.path] =
              canonical_value(*table, entry, table->value_of(entry));
        }
      catch (const InputError &)
        {
          values[entry.path] = table->value_of(entry);
        }
    return values;
  }



  bool
  Parameters::has_value(const std::string &path, const std::string &value) const
  try
    {
      const ParameterEntry &entry = table->at(path);
      return table->unused.count(entry.path) > 0 ||
             canonical_value(*table, entry, table->value_of(entry)) == value;
    }
  catch (const InputError &)
    {
      return false;
    }
} // namespace marscut
