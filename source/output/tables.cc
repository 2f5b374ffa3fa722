#include "pieces.h"
#include "tables.h"
#include "text.h"

namespace marscut::internal::Output
{
  std::string
  outline_table(const VtuPiece &boundary, const double time)
  {
    std::string text = "x,y,time,loop";
    for (const VtuPiece::Array &array : boundary.point_data)
      text += "," + array.name;
    text += "\n";

    unsigned int n_loops = 0;
    std::string  time_and_loop;
    const auto   add_row = [&](const std::size_t p) {
      text += to_exact_text(boundary.coordinates[3 * p]) + "," +
              to_exact_text(boundary.coordinates[3 * p + 1]) + time_and_loop;
      for (const VtuPiece::Array &array : boundary.point_data)
        text += "," + to_exact_text(array.values[p]);
      text += "\n";
    };

    std::int32_t begin      = 0;
    std::int32_t last_point = -1;
    for (const std::int32_t end : boundary.offsets)
      {
        if (const bool is_line = end - begin == 2; is_line)
          {
            if (boundary.connectivity[begin] != last_point)
              {
                text += n_loops == 0 ? "" : "\n";
                time_and_loop =
                  "," + to_exact_text(time) + "," + std::to_string(++n_loops);
                add_row(boundary.connectivity[begin]);
              }
            last_point = boundary.connectivity[begin + 1];
            add_row(last_point);
          }
        begin = end;
      }
    return text;
  }

  std::string
  line_table(const Snapshot &snapshot)
  {
    std::string               text = "x,y,time,line,distance";
    std::vector<unsigned int> components;
    for (const Snapshot::Field &field : snapshot.fields)
      for (unsigned int c = 0; c < field.n_components; ++c)
        {
          text += "," + escape_csv(component_name(field, c));
          components.push_back(field.first_component + c);
        }

    unsigned int number = 0;
    for (const auto &[points, values] : snapshot.line_cuts)
      {
        const std::string time_and_line = "," + to_exact_text(snapshot.time) +
                                          "," + std::to_string(++number) + ",";
        text += "\n";
        for (std::size_t q = 0; q < points.size(); ++q)
          {
            text += to_exact_text(points[q][0]) + "," +
                    to_exact_text(points[q][1]) + time_and_line +
                    to_exact_text(points[0].distance(points[q]));
            for (const unsigned int c : components)
              text += "," + to_exact_text(values[c * points.size() + q]);
            text += "\n";
          }
      }
    return text;
  }
} // namespace marscut::internal::Output
