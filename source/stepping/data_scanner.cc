#include <marscut/base/exceptions.h>

#include <algorithm>
#include <cmath>

#include "data_scanner.h"

namespace marscut
{
  namespace
  {
    /** Jumps are found to this share of the end time. */
    constexpr double jump_resolution = 1e-15;

    /** One that is nearer than this share has been met already. */
    constexpr double jump_margin = 1e-14;

    /** A source below this share of its greatest size has not set in. */
    constexpr double onset_share = 1e-6;

    std::vector<Expression>
    expressions_of(const std::vector<BatchFunction> &data)
    {
      std::vector<Expression> all;
      for (const BatchFunction &datum : data)
        if (const Formula *formula = datum.get_formula())
          all.insert(all.end(),
                     formula->get_expressions().begin(),
                     formula->get_expressions().end());
      return all;
    }

    /** Evaluates data at some markers, and at some points within the boundary.
     */
    class DataSampler
    {
    public:
      explicit DataSampler(const Boundary &boundary)
      {
        constexpr std::size_t    n_markers = 24;
        constexpr unsigned int   n_rows    = 6;
        const std::vector<Point> markers   = boundary.markers();
        for (std::size_t m = 0; m < n_markers && !markers.empty(); ++m)
          points.push_back(markers[m * markers.size() / n_markers]);
        for (unsigned int i = 0; i < n_rows * n_rows && !markers.empty(); ++i)
          if (const Point point = boundary.bounding_box().unit_to_real(
                {(i % n_rows + 0.4) / n_rows,
                 (std::floor(double(i) / n_rows) + 0.6) / n_rows});
              boundary.contains(point))
            points.push_back(point);

        // Any normal and any solution will do, but for a zero of the datum.
        others.assign(max_extra_variables * points.size(), 0.7);
        for (unsigned int i = 0; i < max_field_variables; ++i)
          fields[i] = [](const FormulaArguments &at, double *values) {
            std::fill_n(values, at.n_points, 0.7);
          };
      }

      /** The values of each component of the @p data; NaN where there is none.
       */
      std::vector<std::vector<double>>
      sample(const std::vector<BatchFunction> &data, const double time) const
      {
        const std::size_t                n = points.size();
        const FormulaArguments           at{n,
                                  points.x.data(),
                                  points.y.data(),
                                  time,
                                  others.data(),
                                  others.data(),
                                  true,
                                  others.data(),
                                  &fields};
        std::vector<std::vector<double>> components;
        for (const BatchFunction &datum : data)
          {
            std::vector<double> values(n * datum.n_components());
            if (const Formula *formula = datum.get_formula())
              formula->evaluate(at, values.data());
            else if (datum)
              try
                {
                  datum.evaluate(at, values.data());
                }
              catch (const RunError &)
                {
                  // A step that needs such a value will report it.
                  std::fill(values.begin(), values.end(), NAN);
                }
            for (double &value : values)
              value = std::isfinite(value) ? value : NAN;
            for (auto first = values.begin(); first != values.end(); first += n)
              components.emplace_back(first, first + n);
          }
        return components;
      }

    private:
      PointCloud          points;
      std::vector<double> others;
      FieldVariables      fields;
    };
  } // namespace

  DataScanner::DataScanner(std::vector<BatchFunction> data,
                           const Boundary            &boundary,
                           const double               end_time)
    : end_time(end_time)
    , factors(expressions_of(data))
  {
    for (BatchFunction &datum : data)
      if (!datum.is_free_of({Variable::t}))
        signals.push_back(std::move(datum));
    if (!factors.get_expressions().empty())
      signals.emplace_back(std::make_shared<Formula>(factors.get_expressions()),
                           "");
    if (signals.empty())
      return;

    const DataSampler sampler(boundary);
    auto              least    = sampler.sample(signals, 0);
    auto              greatest = least;
    ranges.resize(least.size());
    for (const double time : sample_times(0, end_time))
      {
        const auto values = sampler.sample(signals, time);
        for (std::size_t c = 0; c < values.size(); ++c)
          for (std::size_t q = 0; q < values[c].size(); ++q)
            {
              least[c][q]    = std::fmin(least[c][q], values[c][q]);
              greatest[c][q] = std::fmax(greatest[c][q], values[c][q]);

              // What varies by rounding alone has no pulses.
              ranges[c] = std::fmax(ranges[c],
                                    greatest[c][q] - least[c][q] +
                                      1e-10 * std::abs(values[c][q]));
            }
      }
  }

  std::vector<double>
  DataScanner::lattice(const double from, const double to) const
  {
    const double        spacing = end_time / n_samples;
    std::vector<double> times   = {from};
    for (auto i = static_cast<unsigned int>(from / spacing) + 1;
         i * spacing < to;
         ++i)
      if (i * spacing > from)
        times.push_back(i * spacing);
    times.push_back(to);
    return times;
  }

  std::vector<double>
  DataScanner::sample_times(const double from, const double to) const
  {
    std::vector<double> times = lattice(from, to);
    for (std::size_t i = times.size() - 1; i > 0; --i)
      {
        const TimeFactors::Events events = factors.find_events(
          {std::min(times[i - 1] + jump_margin * end_time, times[i]), times[i]},
          jump_resolution * end_time);
        times.insert(times.begin() + i,
                     events.turns.begin(),
                     events.turns.end());
        if (events.jump && *events.jump + jump_margin * end_time < to)
          times.insert(times.begin() + i + events.turns.size(),
                       *events.jump + jump_margin * end_time);
      }
    return times;
  }

  std::optional<double>
  DataScanner::find_jump(const double from, const double to) const
  {
    return factors
      .find_events(lattice(from + jump_margin * end_time,
                           std::min(to, end_time) + jump_margin * end_time),
                   jump_resolution * end_time)
      .jump;
  }

  DataScanner::Pulse
  DataScanner::find_pulse(const double    from,
                          const double    to,
                          const Boundary &boundary) const
  {
    if (signals.empty())
      return {};
    const std::vector<double> times = sample_times(from, to);
    if (times.size() == 2)
      return {};

    const DataSampler sampler(boundary);
    const auto first = sampler.sample(signals, from + jump_margin * end_time);
    const auto last  = sampler.sample(signals, to);
    Pulse      highest;
    for (std::size_t i = 1; i + 1 < times.size(); ++i)
      {
        const auto values = sampler.sample(signals, times[i]);
        for (std::size_t c = 0; c < values.size(); ++c)
          for (std::size_t q = 0; q < values[c].size(); ++q)
            if (const double height =
                  std::abs(values[c][q] - (first[c][q] + last[c][q]) / 2) -
                  std::abs(first[c][q] - last[c][q]) / 2;
                height > 1e-10 * std::abs(values[c][q]) &&
                height > highest.height * std::max(ranges[c], height))
              highest = {times[i], height / std::max(ranges[c], height)};
      }
    return highest;
  }

  double
  DataScanner::find_change(const double    from,
                           const double    to,
                           const Boundary &boundary) const
  {
    if (signals.empty())
      return 0;
    const DataSampler sampler(boundary);
    const auto first  = sampler.sample(signals, from + jump_margin * end_time);
    const auto last   = sampler.sample(signals, to);
    double     change = 0;
    for (std::size_t c = 0; c < first.size(); ++c)
      for (std::size_t q = 0; q < first[c].size() && ranges[c] > 0; ++q)
        change =
          std::fmax(change, std::abs(last[c][q] - first[c][q]) / ranges[c]);
    return change;
  }

  double
  DataScanner::find_onset(const std::vector<BatchFunction> &sources,
                          const Boundary                   &boundary) const
  {
    if (signals.empty())
      return 0;
    const DataSampler sampler(boundary);
    const auto        sizes_at = [&](const double time) {
      std::vector<double> sizes;
      for (const std::vector<double> &values : sampler.sample(sources, time))
        {
          sizes.push_back(0);
          for (const double value : values)
            sizes.back() = std::fmax(sizes.back(), std::abs(value));
        }
      return sizes;
    };
    const std::vector<double> times    = sample_times(0, end_time);
    std::vector<double>       greatest = sizes_at(0);
    for (const double time : times)
      {
        const std::vector<double> sizes = sizes_at(time);
        for (std::size_t c = 0; c < sizes.size(); ++c)
          greatest[c] = std::max(greatest[c], sizes[c]);
      }

    // A source that no sample has met may act at any time.
    std::size_t first = 0;
    for (const BatchFunction &source : sources)
      for (unsigned int c = 0; c < source.n_components(); ++c, ++first)
        if (greatest[first] == 0 &&
            !(source.get_formula() != nullptr &&
              source.get_formula()->get_expressions()[c].is_zero()))
          return 0;

    const auto has_set_in = [&](const double time) {
      const std::vector<double> sizes = sizes_at(time);
      for (std::size_t c = 0; c < sizes.size(); ++c)
        if (sizes[c] > onset_share * greatest[c])
          return true;
      return false;
    };
    const auto after = std::find_if(times.begin(), times.end(), has_set_in);
    if (after == times.begin() || after == times.end())
      return 0;
    double before = *(after - 1);
    for (double width = (*after - before) / 2; width > jump_margin * end_time;
         width /= 2)
      if (!has_set_in(before + width))
        before += width;
    return before;
  }
} // namespace marscut
