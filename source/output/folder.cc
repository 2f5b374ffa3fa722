#include <boost/crc.hpp>

#include <algorithm>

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
    is_users_file(const Path &path)
    {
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

  bool
  is_input(const Path &file, const Results::AdditionalData &data)
  {
    const auto is_file = [&](const std::string &input) {
      std::error_code missing;
      return std::filesystem::equivalent(file, input, missing);
    };
    return is_file(data.input_file) || std::any_of(data.named_files.begin(),
                                                   data.named_files.end(),
                                                   is_file);
  }

  void
  write_parameters(const Results::AdditionalData &data, Console &console)
  {
    const std::string text  = with_signature(data.parameters_as_used);
    const Path        usual = Path(data.directory) / parameters_name(0);
    Path              path  = usual;
    for (unsigned int n = 1; read_file(path) != text; ++n)
      if (is_input(path, data) || is_users_file(path))
        path.replace_filename(parameters_name(n));
      else
        {
          replace_file(path, text);
          break;
        }
    for (const Path &file : parameter_files(data.directory))
      if (file != path && !is_input(file, data))
        remove_file(file);
    if (path != usual)
      console.say(usual.string() +
                  " is left as it is. The parameters as used are in " +
                  path.string() + ".");
  }

  std::vector<Path>
  parameter_files(const Path &folder)
  {
    std::vector<Path> files;
    for (unsigned int n = 0; n < 2 || is_present(folder / parameters_name(n));
         ++n)
      if (const Path path = folder / parameters_name(n);
          is_present(path) && !is_users_file(path))
        files.push_back(path);
    return files;
  }
} // namespace marscut::internal::Output
