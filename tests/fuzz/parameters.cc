// Any file is refused with InputError, or is written back with the same
// meaning.

#include <marscut/base/exceptions.h>
#include <marscut/input/settings.h>

#include <cstdint>
#include <cstdlib>

namespace
{
  void
  read_settings(const std::string &text, marscut::Parameters &parameters)
  {
    marscut::Settings::declare(parameters);
    parameters.handler().declare_entry(
      "Own list", "1", dealii::Patterns::List(dealii::Patterns::Double(0)));
    parameters.handler().declare_entry("Own choice",
                                       "a",
                                       dealii::Patterns::Selection("a|b"));
    parameters.read_text(text);
    marscut::Settings().parse(parameters);
    parameters.throw_if_mistakes();
  }
} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  marscut::Parameters parameters;
  try
    {
      read_settings(std::string(data, data + size), parameters);
    }
  catch (const marscut::InputError &)
    {
      return 0;
    }
  marscut::Parameters repeated;
  read_settings(parameters.as_used(), repeated);
  if (repeated.canonical_values() != parameters.canonical_values())
    std::abort();
  return 0;
}
