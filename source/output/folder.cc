#include <boost/crc.hpp>

#include "folder.h"

namespace marscut::internal::Output
{
  namespace
  {
    /** The text with a first line by which we know it as ours and unchanged. */
    std::string
    with_signature(const std::string &parameters)
    {
      boost::crc_32_type checksum;
      checksum.process_bytes(parameters.data(), parameters.size());
      return "# The parameters as marscut used them (checksum " +
             std::to_string(checksum.checksum()) + ").\n" + parameters;
    }

    bool
    is_users_file(const Path &path, const std::string &input_file)
    {
      std::error_code ignored;
      if (std::filesystem::equivalent(path, input_file, ignored))
        return true;
      const std::string text = read_file(path);
      return !text.empty() &&
             text != with_signature(text.substr(text.find('\n') + 1));
    }

    /** The n-th choice of name for the parameters as used, from zero. */
    std::string
    parameters_name(const unsigned int n)
    {
      return n == 0 ? "parameters.prm" :
             n == 1 ? "parameters-as-used.prm" :
                      "parameters-as-used-" + std::to_string(n) + ".prm";
    }
  } // namespace

  Results::AdditionalData
  with_folder(Results::AdditionalData data)
  {
    if (data.directory.empty())
      data.directory = ".";
    return data;
  }

  void
  write_parameters(const Results::AdditionalData &data, Console &console)
  {
    const std::string text  = with_signature(data.parameters_as_used);
    const Path        usual = Path(data.directory) / parameters_name(0);
    Path              path  = usual;
    for (unsigned int n = 1; read_file(path) != text; ++n)
      if (is_users_file(path, data.input_file))
        path.replace_filename(parameters_name(n));
      else
        {
          replace_file(path, text);
          break;
        }
    remove_parameters(data.directory, data.input_file, path);
    if (path != usual)
      console.say(usual.string() +
                  " is left as it is. The parameters as used are in " +
                  path.string() + ".");
  }

  void
  remove_parameters(const Path        &folder,
                    const std::string &input_file,
                    const Path        &kept)
  {
    for (unsigned int n = 0; n < 2 || is_present(folder / parameters_name(n));
         ++n)
      if (const Path path = folder / parameters_name(n);
          path != kept && !is_users_file(path, input_file))
        remove_file(path);
  }
} // namespace marscut::internal::Output
