// What becomes of an entry that is given, but has no effect.

#include <marscut/base/exceptions.h>

#include "parameter_table.h"

namespace marscut
{
  namespace
  {
    bool
    is_from_command_line(const internal::ParameterEntry &entry)
    {
      return entry.origin.place == internal::command_line_place;
    }

    bool
    is_from_file(const internal::ParameterEntry *entry)
    {
      return entry != nullptr && !entry->origin.place.empty() &&
             !is_from_command_line(*entry);
    }

    /**
     * Whether the file is one that releases up to 2.0 wrote. They spelled out
     * all entries, with or without an effect, and had no Accuracy.
     */
    bool
    is_record_of_earlier_release(internal::ParameterTable &table)
    {
      return is_from_file(table.find("Source/Variable names")) &&
             is_from_file(table.find("Checkpoints/Minutes between")) &&
             !is_from_file(table.find("Accuracy"));
    }

    /** Whether the entry means what its default does, as 1.0 and 1 do. */
    bool
    means_its_default(internal::ParameterTable       &table,
                      const internal::ParameterEntry &entry)
    try
      {
        return canonical_value(table, entry, table.value_of(entry)) ==
               canonical_value(table, entry, entry.default_text);
      }
    catch (const InputError &)
      {
        return false;
      }
  } // namespace



  void
  Parameters::add_unused(const std::string &path,
                         const std::string &cause,
                         const std::string &reason)
  {
    internal::ParameterEntry &entry    = table->at(path);
    std::string              &sentence = table->unused[entry.path];
    if (!was_set(path) || is_at_fault(cause) ||
        means_its_default(*table, entry))
      return;

    // --set can override the cause, but cannot remove the entry from the file.
    if (table->is_resumed ||
        (is_from_file(&entry) && (is_from_command_line(table->at(cause)) ||
                                  is_record_of_earlier_release(*table))))
      sentence = entry.path + " has no effect " + reason + ".";
    else
      table->blame(entry, "It has no effect " + reason + ".");
  }



  bool
  Parameters::is_resumed() const
  {
    return table->is_resumed;
  }



  void
  Parameters::set_resumed(const bool resumed)
  {
    table->is_resumed = resumed;
    table->unused.clear();
  }



  std::vector<std::string>
  Parameters::unused_entries() const
  {
    std::vector<std::string> sentences;
    for (const auto &[path, sentence] : table->unused)
      if (!sentence.empty())
        sentences.push_back(sentence);
    return sentences;
  }
} // namespace marscut
