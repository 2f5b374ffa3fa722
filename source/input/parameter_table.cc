#include <marscut/base/exceptions.h>
#include <marscut/base/spelling.h>

#include <algorithm>

#include "parameter_table.h"
#include "text.h"

namespace marscut::internal
{
  using Kind = ParameterEntry::Kind;

  std::string
  path_of(const Section &section, const std::string &name)
  {
    return section.empty() ? name : join(section, "/") + "/" + name;
  }



  ParameterTable::ParameterTable(Parameters &owner)
    : owner(owner)
  {
    declare("Constants",
            Kind::constants,
            "",
            "Names for numbers, which any formula or number may use, as "
            "in R=0.17, a=pi/R. Each may use those before it.");
    handler.add_action("Constants", [this](const std::string &text) {
      current_constants = text;
    });
  }



  ParameterEntry &
  ParameterTable::add(ParameterEntry entry)
  {
    Section section;
    for (const std::string &name : entry.section)
      {
        const std::string path = path_of(section, name);
        section.push_back(name);
        if (section_index.emplace(path, section).second)
          sections.push_back(section);
        section_index.emplace(fold(path), section);
      }

    entry.path           = path_of(entry.section, entry.name);
    ParameterEntry *slot = entry_index[entry.path];
    if (slot == nullptr || slot->path != entry.path)
      slot = &entries.emplace_back();
    *slot                   = std::move(entry);
    entry_index[slot->path] = slot;
    entry_index.emplace(fold(slot->path), slot);
    return *slot;
  }



  void
  ParameterTable::declare_numbered(const std::string          &name,
                                   const Parameters::Declarer &declarer,
                                   const unsigned int          most,
                                   const bool                  is_series)
  {
    Numbered &family = numbered[name];
    family.most      = most;
    family.is_series = is_series;
    family.declarers.push_back(declarer);
    family.numbers.emplace(1, Origin());
    for (const auto &number : family.numbers)
      declarer(owner, family.section_name(name, number.first));
  }



  const std::map<unsigned int, Origin> &
  ParameterTable::get_numbers(const std::string &name) const
  {
    return numbered.at(name).numbers;
  }



  ParameterEntry *
  ParameterTable::find(const std::string &path)
  {
    auto found = entry_index.find(path);
    if (found == entry_index.end())
      found = entry_index.find(fold(path));
    return found == entry_index.end() ? nullptr : found->second;
  }



  ParameterEntry &
  ParameterTable::at(const std::string &path)
  {
    if (find(path) == nullptr)
      discover();
    if (ParameterEntry *entry = find(path))
      return *entry;
    throw std::logic_error("The parameter " + path + " was never declared.");
  }



  std::vector<ParameterEntry *>
  ParameterTable::entries_in(const std::string &path) const
  {
    const std::string             start = path + "/";
    std::vector<ParameterEntry *> found;
    for (auto place = entry_index.lower_bound(start);
         place != entry_index.end() && place->first.rfind(start, 0) == 0;
         ++place)
      if (place->first == place->second->path)
        found.push_back(place->second);
    return found;
  }



  std::optional<Section>
  ParameterTable::find_numbered(const std::string &name, const Origin &origin)
  {
    const std::string folded = fold(name);
    const std::size_t split  = folded.find_last_not_of("0123456789") + 1;
    if (split == folded.size() || folded.size() - split > 9)
      return {};
    const auto number =
      static_cast<unsigned int>(std::stoi(folded.substr(split)));

    for (auto &[stem, family] : numbered)
      if (fold(stem) == trim(folded.substr(0, split)) && number >= 1 &&
          number <= family.most)
        {
          const Section section      = {family.section_name(stem, number)};
          const auto [place, is_new] = family.numbers.emplace(number, origin);
          if (!is_new)
            return section;

          const auto n_before = static_cast<std::ptrdiff_t>(sections.size());
          for (const Parameters::Declarer &declarer : family.declarers)
            declarer(owner, section[0]);
          // If subsection 1 has entries declared through the handler, so has
          // this one.
          if (const auto first = entries_in(family.section_name(stem, 1));
              std::any_of(first.begin(), first.end(), [](const auto *entry) {
                return entry->kind == Kind::pattern;
              }))
            discover();

          // Place it after the one with the next lower number, for output.
          const Section before = {
            family.section_name(stem, std::prev(place)->first)};
          const auto old_end = sections.begin() + n_before;
          if (const auto kin = std::find(sections.begin(), old_end, before);
              kin != old_end)
            std::rotate(kin + 1, old_end, sections.end());
          return section;
        }
    return {};
  }



  void
  ParameterTable::meet_series(const std::string &name, const Origin &origin)
  {
    const std::string folded = fold(name);
    for (const auto &[stem, family] : numbered)
      if (const std::string start = fold(stem) + " ";
          family.is_series && folded.rfind(start, 0) == 0)
        find_numbered(folded.substr(0, folded.find(' ', start.size())), origin);
  }



  std::optional<Section>
  ParameterTable::find_section(const Section     &parent,
                               const std::string &name,
                               const Origin      &origin)
  {
    const std::string path = path_of(parent, name);
    for (const std::string &key : {path, fold(path)})
      if (const auto found = section_index.find(key);
          found != section_index.end())
        return found->second;
    return parent.empty() ? find_numbered(name, origin) : std::nullopt;
  }



  std::optional<Section>
  ParameterTable::enter(const Section     &parent,
                        const std::string &name,
                        const Origin      &origin)
  {
    if (auto section = find_section(parent, name, origin))
      return section;

    if (parent.empty())
      foreign_sections.emplace(fold(name), origin);
    std::string advice;
    if (!parent.empty() && find_section({}, name, origin))
      advice = " Is an \"end\" missing before it?";
    else
      {
        std::vector<std::string> names;
        for (const Section &section : sections)
          if (Section(section.begin(), section.end() - 1) == parent)
            names.push_back(section.back());
        const std::string nearest = nearest_name(name, names);
        if (!nearest.empty())
          advice = " The nearest known name is " + in_quotes(nearest) + ".";
        for (const auto &family : numbered)
          if ((nearest + " ").rfind(family.first + " ", 0) == 0)
            advice += " Numbers run from 1 to a limit of " +
                      std::to_string(family.second.most) + ".";
      }
    complain(origin,
             "Unknown subsection " + in_quotes(name) +
               (parent.empty() ? "" : " in " + in_quotes(join(parent, "/"))) +
               "." + advice);
    return {};
  }



  std::string
  ParameterTable::suggest_entry(const Section     &section,
                                const std::string &name) const
  {
    const ParameterEntry *best  = nullptr;
    std::size_t           least = std::string::npos;
    for (const ParameterEntry &entry : entries)
      if (const std::size_t distance = edit_distance(name, entry.name) +
                                       (entry.section == section ? 0 : 3);
          distance < least)
        {
          best  = &entry;
          least = distance;
        }
    if (best == nullptr)
      return "";
    return " The nearest known name is " + in_quotes(best->name) +
           (best->section == section ?
              "." :
            best->section.empty() ?
              ", outside all subsections." :
              ", in subsection " + in_quotes(join(best->section, "/")) + ".");
  }



  void
  ParameterTable::assign(const Section     &section,
                         const std::string &name,
                         const std::string &value,
                         const Origin      &origin)
  {
    if (!section.empty())
      meet_series(name, origin);
    ParameterEntry *entry = find(path_of(section, name));
    if (entry == nullptr)
      {
        if (assign_constant(section, name, value, origin))
          return;
        foreign_entries.insert(fold(name));
        const std::size_t slash = name.find('/');
        if (slash == std::string::npos)
          complain(origin,
                   "Unknown parameter " + in_quotes(name) +
                     (section.empty() ?
                        "" :
                        " in subsection " + in_quotes(join(section, "/"))) +
                     "." + suggest_entry(section, name));
        else if (const auto inner =
                   enter(section, trim(name.substr(0, slash)), origin))
          assign(*inner, trim(name.substr(slash + 1)), value, origin);
        return;
      }

    std::string text = value;
    std::replace(text.begin(), text.end(), '\n', ' ');
    std::replace(text.begin(), text.end(), '\r', ' ');
    text = trim(text);
    if (entry->kind != Kind::pattern && text.size() > 1 && text[0] == '"' &&
        text.find('"', 1) == text.size() - 1)
      text = trim(text.substr(1, text.size() - 2));
    if (!text.empty() && entry->is_input_file())
      text = resolve_file(origin.folder, text).string();

    entry->origin      = origin;
    entry->is_assigned = true;
    if (std::exchange(entry->at_fault, false))
      mistakes.erase(std::remove_if(mistakes.begin(),
                                    mistakes.end(),
                                    [&](const auto &mistake) {
                                      return mistake.first == entry->path;
                                    }),
                     mistakes.end());
    if (entry->path == "Constants")
      known_constants = {};
    if (entry->kind == Kind::constants)
      store_written(*entry, text);
    else
      entry->pending = text;
  }



  std::string
  ParameterTable::value_of(const ParameterEntry &entry) const
  {
    // A program may also have set the value through the handler.
    const std::string value = handler.get(entry.section, entry.name);
    return entry.kind != Kind::pattern && value == entry.plain ? entry.written :
                                                                 value;
  }



  void
  ParameterTable::blame(ParameterEntry &entry, const std::string &message)
  {
    if (!std::exchange(entry.at_fault, true))
      mistakes.emplace_back(entry.path,
                            (entry.origin.place.empty() ?
                               "" :
                               entry.origin.place + ": ") +
                              entry.path + ": " + message);
  }



  void
  ParameterTable::complain(const Origin &origin, const std::string &message)
  {
    const std::pair<std::string, std::string> mistake = {
      "", (origin.place.empty() ? "" : origin.place + ": ") + message};
    if (std::find(mistakes.begin(), mistakes.end(), mistake) == mistakes.end())
      mistakes.push_back(mistake);
  }
} // namespace marscut::internal
