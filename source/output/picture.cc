#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

#include "picture.h"
#include "svg.h"
#include "text.h"

namespace marscut::internal::Output
{
  namespace
  {
    /** Marks a missing sample, and loses against any other in a maximum. */
    constexpr double no_sample = std::numeric_limits<double>::lowest();

    constexpr double      samples_per_picture = 128 * 128;
    constexpr double      samples_per_side    = 512;
    constexpr std::size_t raster_margin       = 3;
    constexpr std::size_t max_quantities      = 6;

    constexpr std::string_view frame_prefix = "{\"view\": [";

    /** Give each missing sample the value of a nearest known one. */
    void
    fill_gaps(std::vector<double> &samples, const std::size_t n_x)
    {
      std::vector<std::size_t> queue;
      queue.reserve(samples.size());
      for (std::size_t p = 0; p < samples.size(); ++p)
        if (samples[p] != no_sample)
          queue.push_back(p);
      if (queue.empty())
        std::fill(samples.begin(), samples.end(), 0.);
      for (std::size_t head = 0; head < queue.size(); ++head)
        {
          const std::size_t p      = queue[head];
          const std::size_t column = p % n_x;
          for (const std::size_t neighbour : {column > 0 ? p - 1 : p,
                                              column + 1 < n_x ? p + 1 : p,
                                              p >= n_x ? p - n_x : p,
                                              p + n_x})
            if (neighbour < samples.size() && samples[neighbour] == no_sample)
              {
                samples[neighbour] = samples[p];
                queue.push_back(neighbour);
              }
        }
    }

    /** The length of a vector, without the cost of std::hypot if it can. */
    double
    vector_length(const double x, const double y)
    {
      const double square = x * x + y * y;
      return std::isnormal(square) ? std::sqrt(square) : std::hypot(x, y);
    }
  } // namespace

  Picture::Picture(const Snapshot &snapshot, const VtuPiece &piece)
    : time(snapshot.time)
  {
    const NonMatching::Grid &grid     = snapshot.cut_grid->get_grid();
    const Boundary          &boundary = snapshot.cut_grid->get_boundary();
    const auto whole = std::make_pair(grid.lower_corner(), grid.upper_corner());
    const auto [low, high] = boundary.n_loops() > 0 ?
                               boundary.bounding_box().get_boundary_points() :
                               whole;
    const double width     = high[0] - low[0];
    const double height    = high[1] - low[1];
    const double size      = std::max(width, height);

    if (whole.first.distance(whole.second) < 6 * size)
      view = {
        {whole.first[0], whole.first[1], whole.second[0], whole.second[1]}};
    else
      view = {{low[0] - size / 5,
               low[1] - size / 5,
               high[0] + size / 5,
               high[1] + size / 5}};

    spacing = std::max(std::sqrt(width * height / samples_per_picture),
                       size / samples_per_side);
    origin  = low + Point(-1, -1) * (raster_margin * spacing);
    n_x     = static_cast<std::size_t>(width / spacing) + 2 * raster_margin + 2;
    n_y = static_cast<std::size_t>(height / spacing) + 2 * raster_margin + 2;

    trace(boundary);
    sample(snapshot, choose_quantities(snapshot, piece));
  }

  void
  Picture::trace(const Boundary &boundary)
  {
    const double longest_step =
      std::max(spacing * std::max(n_x, n_y) / 500, boundary.length() / 20000);
    for (const Spline &loop : boundary.get_loops())
      {
        const double        step = std::min(longest_step, loop.length() / 32);
        const auto         &corners = loop.get_corners();
        std::vector<Point> &polygon = outline.emplace_back();
        Point               last;
        for (unsigned int i = 0; i < loop.n_segments(); ++i)
          {
            const Cubic &segment = loop.segment(i);
            const auto   n =
              static_cast<unsigned int>(segment.offset(1).norm() / step) + 1;
            const bool must_keep =
              i == 0 || std::binary_search(corners.begin(), corners.end(), i);
            for (unsigned int k = 0; k < n; ++k)
              {
                const Point point = segment.value(1. * k / n);
                if ((k == 0 && must_keep) || point.distance(last) > step / 2)
                  {
                    polygon.emplace_back((point - origin) / spacing);
                    last = point;
                  }
              }
          }
      }
  }

  std::vector<Picture::Source>
  Picture::choose_quantities(const Snapshot &snapshot, const VtuPiece &piece)
  {
    std::vector<Source> sources;
    std::size_t         array = 0;
    const auto add = [&](const std::string &name, const Source &source) {
      if (sources.size() == max_quantities)
        return;
      const VtuPiece::Array &data = piece.point_data[source.array];
      Quantity               quantity{name, -no_sample, no_sample, {}};
      for (std::size_t i = 0; i < data.values.size(); i += data.n_components)
        {
          const double value =
            source.component < 0 ?
              vector_length(data.values[i], data.values[i + 1]) :
              data.values[i + source.component];
          if (std::isfinite(value))
            {
              quantity.least    = std::min(quantity.least, value);
              quantity.greatest = std::max(quantity.greatest, value);
            }
        }
      quantity.samples.assign(n_x * n_y, no_sample);
      stand_ins.push_back(quantity.samples);
      quantities.push_back(std::move(quantity));
      sources.push_back(source);
    };

    for (const Snapshot::Field &field : snapshot.fields)
      for (unsigned int c = 0; c < field.n_components; ++array)
        {
          const VtuPiece::Array &data  = piece.point_data[array];
          const unsigned int     first = field.first_component + c;
          if (data.n_components == 1)
            add(data.name, {array, 0, first});
          else
            {
              add("|" + data.name + "|", {array, -1, first});
              add(data.name + "_x", {array, 0, first});
              add(data.name + "_y", {array, 1, first});
            }
          c += data.n_components;
        }
    return sources;
  }

  void
  Picture::sample(const Snapshot &snapshot, const std::vector<Source> &sources)
  {
    if (sources.empty())
      return;
    const NonMatching::Grid &grid  = snapshot.cut_grid->get_grid();
    const double             ratio = grid.cell_size() / spacing;
    const Point              offset((grid.lower_corner() - origin) / spacing);

    // The first sample at or after grid line number `line`.
    const auto first_after = [&](const double line, const unsigned int d) {
      return static_cast<std::size_t>(
        std::clamp(std::ceil(offset[d] + line * ratio),
                   0.,
                   static_cast<double>(d == 0 ? n_x : n_y)));
    };

    std::vector<std::size_t> places;
    std::vector<double>      x;
    std::vector<double>      y;
    std::vector<double>      values;
    for (std::size_t number = 0; number < snapshot.cells.size(); ++number)
      {
        const NonMatching::CellIndex cell    = snapshot.cells[number];
        const std::size_t            i_begin = first_after(cell.i, 0);
        const std::size_t            i_end   = first_after(cell.i + 1, 0);
        const std::size_t            j_begin = first_after(cell.j, 1);
        const std::size_t            j_end   = first_after(cell.j + 1, 1);
        places.clear();
        x.clear();
        y.clear();
        for (std::size_t j = j_begin; j < j_end; ++j)
          for (std::size_t i = i_begin; i < i_end; ++i)
            {
              places.push_back(j * n_x + i);
              x.push_back((i - offset[0]) / ratio - cell.i);
              y.push_back((j - offset[1]) / ratio - cell.j);
            }

        // On a fine mesh, a filament may pass between all the samples.
        const bool stands_in = places.empty();
        if (stands_in)
          {
            if (ratio > 1 || snapshot.cut_grid->is_interior(cell))
              continue;
            places = {std::min(j_begin, n_y - 1) * n_x +
                      std::min(i_begin, n_x - 1)};
            x = y = {0.5};
          }

        const std::size_t n = places.size();
        values.resize(snapshot.n_components * n);
        snapshot.evaluate(number, n, x.data(), y.data(), values.data());
        for (std::size_t s = 0; s < sources.size(); ++s)
          {
            const double *first = &values[sources[s].first_component * n];
            auto &target = stands_in ? stand_ins[s] : quantities[s].samples;
            for (std::size_t q = 0; q < n; ++q)
              {
                const double value = sources[s].component < 0 ?
                                       vector_length(first[q], first[n + q]) :
                                       first[sources[s].component * n + q];
                if (std::isfinite(value))
                  target[places[q]] = std::max(target[places[q]], value);
              }
          }
      }
  }

  void
  Picture::combine(const Communicator &communicator)
  {
    for (std::size_t s = 0; s < quantities.size(); ++s)
      {
        Quantity &quantity = quantities[s];
        quantity.least     = -communicator.max(-quantity.least);
        quantity.greatest  = communicator.max(quantity.greatest);
        if (quantity.least > quantity.greatest)
          quantity.least = quantity.greatest = 0;

        communicator.reduce(quantity.samples, MPI_MAX);
        communicator.reduce(stand_ins[s], MPI_MAX);
        for (std::size_t p = 0; p < quantity.samples.size(); ++p)
          if (quantity.samples[p] == no_sample)
            quantity.samples[p] = stand_ins[s][p];
        fill_gaps(quantity.samples, n_x);
      }
  }

  std::string
  Picture::to_frame() const
  {
    const auto quantity_text = [](const Quantity &quantity) {
      const double range = quantity.greatest - quantity.least;
      const double scale = range > 1e-300 ? 255 / range : 0;
      std::string  levels(quantity.samples.size(), '\0');
      for (std::size_t p = 0; p < levels.size(); ++p)
        levels[p] = static_cast<char>(static_cast<int>(std::clamp(
          (quantity.samples[p] - quantity.least) * scale + 0.5, 0., 255.)));
      std::string text = "{\"name\": " + json_string(quantity.name) +
                         ", \"least\": " + json_number(quantity.least) +
                         ", \"greatest\": " + json_number(quantity.greatest) +
                         R"(, "levels": ")";
      append_base64(text, levels);
      return text + "\"}";
    };
    return std::string(frame_prefix) + json_list(view, json_number).substr(1) +
           ", \"time\": " + json_number(time) + ", \"origin\": [" +
           json_number(origin[0]) + ", " + json_number(origin[1]) +
           "], \"spacing\": " + json_number(spacing) +
           ", \"columns\": " + std::to_string(n_x) +
           ", \"rows\": " + std::to_string(n_y) + R"(, "outline": ")" +
           path_data(outline) + R"(", "quantities": )" +
           json_list(quantities, quantity_text) + "}\n";
  }

  Box
  Picture::view_of_frame(const std::string &frame)
  {
    const bool is_whole = frame.rfind(frame_prefix, 0) == 0 &&
                          frame.compare(frame.size() - 3, 3, "]}\n") == 0 &&
                          frame.find('<') == std::string::npos;
    std::istringstream words(is_whole ? frame.substr(frame_prefix.size(), 128) :
                                        "");
    Box                box{};
    for (double &side : box)
      {
        std::string word;
        words >> word;
        side = parse_number(word.substr(0, word.find_first_of(",]")));
      }
    return box;
  }
} // namespace marscut::internal::Output
