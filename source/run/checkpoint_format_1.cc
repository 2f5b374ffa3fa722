#include <marscut/base/exceptions.h>

#include <algorithm>
#include <map>
#include <set>

#include "checkpoint_upgrade.h"

namespace marscut::internal::Format1
{
  namespace
  {
    /**
     * Reads a binary archive of Boost.Serialization from a 64-bit little-endian
     * machine. Boost itself refuses the archives of a later Boost.
     */
    class Archive
    {
    public:
      explicit Archive(const std::string_view bytes)
        : rest(bytes)
      {
        // The signature, Boost's version, and the sizes of its numbers.
        text();
        take(2 + 8);
      }

      template <typename Number>
      Number
      number()
      {
        return boost::endian::endian_load<Number,
                                          sizeof(Number),
                                          boost::endian::order::little>(
          reinterpret_cast<const unsigned char *>(take(sizeof(Number)).data()));
      }

      template <typename Number>
      std::vector<Number>
      numbers()
      {
        std::vector<Number> values;
        for (auto n = number<std::uint64_t>(); n > 0; --n)
          values.push_back(number<Number>());
        return values;
      }

      std::string
      text()
      {
        return std::string(take(number<std::uint64_t>()));
      }

      /** Only the first object of a @p type has a tracking flag and version. */
      void
      begin_object(const std::string &type)
      {
        if (types_met.insert(type).second)
          take(1 + 4);
      }

      /** Enter a container of objects, and return their number. */
      std::uint64_t
      begin_container(const std::string &type)
      {
        begin_object(type);
        const auto size = number<std::uint64_t>();
        take(4); // The version of the items.
        return size;
      }

    private:
      std::string_view
      take(const std::size_t n)
      {
        if (n > rest.size())
          throw InputError("The checkpoint does not have the layout of its "
                           "format, version 1.");
        const std::string_view taken = rest.substr(0, n);
        rest.remove_prefix(n);
        return taken;
      }

      std::string_view      rest;
      std::set<std::string> types_met;
    };

    /** The canonical value of an entry that the parameter file left out. */
    std::string
    released_default(const std::string &path)
    {
      static const std::map<std::string, std::string> defaults = {
        {"Boundary/Center", "0.5, 0.5"},
        {"Boundary/Condition", "neumann"},
        {"Boundary/Corner angle", "45"},
        {"Boundary/Offset", "0, 0"},
        {"Boundary/Radius", "0.25"},
        {"Boundary/Robin coefficient", "1"},
        {"Boundary/Scale", "1"},
        {"Boundary/Shape", "circle"},
        {"Boundary/Smoothing", "0"},
        {"Checkpoints/Minutes between", "10"},
        {"Checkpoints/Steps between", "0"},
        {"Convergence study/Refine", "both"},
        {"Convergence study/Refinements", "0"},
        {"Equation/Diffusion coefficient", "1"},
        {"Exact solution/Domain returns", "false"},
        {"Finite element/Degree", "4"},
        {"Finite element/Ghost penalty", "0.001"},
        {"Finite element/History transfer", "interpolate"},
        {"Fluid/Density", "1"},
        {"Fluid/Gravity", "0, 0"},
        {"Fluid/Surface tension", "0"},
        {"Fluid/Viscosity", "1"},
        {"Mesh/Cell size", "0.03125"},
        {"Mesh/Lower corner", "0, 0"},
        {"Mesh/Upper corner", "1, 1"},
        {"Output directory", "output"},
        {"Output/Background mesh", "false"},
        {"Output/Snapshots", "8"},
        {"Solver/Method", "auto"},
        {"Time stepping/End time", "1"},
        {"Time stepping/Start", "initial value"},
        {"Time stepping/Time step",
         "a formula with checksum 11400714836765684189"},
        {"Time stepping/Tolerance", "0"},
        {"Tracking/Adjust markers", "true"},
        {"Tracking/Largest turn", "0"},
        {"Tracking/Least fraction", "0.01"},
        {"Tracking/Marker spacing",
         "a formula with checksum 16705168100228949577"}};

      const bool is_numbered =
        path.rfind("Boundary ", 0) == 0 && path.find('/') != std::string::npos;
      const auto found = defaults.find(
        is_numbered ? "Boundary" + path.substr(path.find('/')) : path);
      return found == defaults.end() ? "" : found->second;
    }

    void
    read_identity(Archive &archive, CheckpointRecord &record)
    {
      record["program"]   = archive.text();
      record["defaulted"] = CheckpointRecord::array();
      for (auto n = archive.begin_container("parameters"); n > 0; --n)
        {
          archive.begin_object("parameter");
          const std::string path     = archive.text();
          const std::string value    = archive.text();
          record["parameters"][path] = value;
          if (value == released_default(path))
            record["defaulted"].push_back(path);
        }
      for (const auto &[key, path] :
           {std::pair("lower_corner", "Mesh/Lower corner"),
            std::pair("upper_corner", "Mesh/Upper corner")})
        record[key] = CheckpointRecord::parse(
          "[" + record.at("parameters").at(path).get<std::string>() + "]");
    }

    /** The name of the field that comes at @p place in a cell's values. */
    std::string
    field_name(const std::size_t place)
    {
      if (place == 0)
        return "solution";
      return (place % 2 == 1 ? "value_" : "displacement_") +
             std::to_string((place - 1) / 2);
    }

    void
    read_progress(Archive &archive, CheckpointRecord &record)
    {
      archive.begin_object("steps");
      record["time"]         = archive.number<double>();
      record["step_number"]  = archive.number<std::uint32_t>();
      record["longest_step"] = archive.number<double>();
      archive.number<double>(); // The bound on the next step.
      record["recent_steps"]    = archive.numbers<double>();
      record["n_solved"]        = archive.number<std::uint32_t>();
      record["n_rejected"]      = archive.number<std::uint32_t>();
      record["most_unknowns"]   = archive.number<std::uint64_t>();
      record["h1_error_square"] = archive.number<double>();
      archive.number<double>(); // The greatest norm.
      record["retry_debt"] = archive.number<std::uint32_t>();

      record["postprocessor_columns"] = CheckpointRecord::array();
      for (auto n = archive.begin_container("columns"); n > 0; --n)
        {
          archive.begin_object("column");
          const std::string name = archive.text();
          record["postprocessor_columns"].push_back(
            CheckpointRecord::array({name, archive.number<double>()}));
        }

      record["snapshot_time"]       = archive.number<double>();
      record["warned_of_gap"]       = archive.number<std::uint8_t>() != 0;
      record["warned_of_curvature"] = archive.number<std::uint8_t>() != 0;
    }
  } // namespace

  CheckpointRecord
  read_shared_state(const std::string &bytes)
  {
    Archive          archive(bytes);
    CheckpointRecord record;
    archive.begin_object("header");
    read_identity(archive, record);

    record["results"]        = to_blob(archive.text());
    record["postprocessors"] = CheckpointRecord::array();
    for (auto n = archive.begin_container("postprocessors"); n > 0; --n)
      record["postprocessors"].push_back(to_blob(archive.text()));

    for (auto n = archive.begin_container("loops"); n > 0; --n)
      {
        archive.begin_object("loop");
        CheckpointRecord loop;
        loop["markers"]       = to_blob(archive.numbers<double>());
        loop["knot_spacings"] = to_blob(archive.numbers<double>());
        loop["corners"]       = archive.numbers<std::uint32_t>();
        record["loops"].push_back(std::move(loop));
      }
    record["history_times"] = archive.numbers<double>();
    const auto n_components = archive.numbers<std::uint32_t>();
    for (std::size_t place = 0; place < n_components.size(); ++place)
      record["components"][field_name(place)] = n_components[place];

    read_progress(archive, record["state"]);
    return record;
  }

  CheckpointRecord
  read_part(const std::string &bytes, const CheckpointRecord &shared)
  {
    Archive archive(bytes);
    archive.begin_object("part");
    const auto cells  = archive.numbers<std::int32_t>();
    const auto values = archive.numbers<double>();

    // Format 1 goes cell by cell, and format 2 field by field.
    const CheckpointRecord &components   = shared.at("components");
    std::size_t             n_components = 0;
    for (const CheckpointRecord &n : components)
      n_components += n.get<std::size_t>();
    const std::size_t n_cells = cells.size() / 2;
    const std::size_t n_nodes =
      values.size() / std::max<std::size_t>(1, n_cells * n_components);

    CheckpointRecord part;
    part["cells"]      = to_blob(cells);
    std::size_t offset = 0;
    for (std::size_t place = 0; place < components.size(); ++place)
      {
        const std::size_t size =
          n_nodes * components.at(field_name(place)).get<std::size_t>();
        std::vector<double> field(n_cells * size);
        for (std::size_t cell = 0; cell < n_cells; ++cell)
          std::copy_n(values.data() + cell * n_components * n_nodes + offset,
                      size,
                      field.data() + cell * size);
        part["fields"][field_name(place)] = to_blob(field);
        offset += size;
      }
    return part;
  }
} // namespace marscut::internal::Format1
