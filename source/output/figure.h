#ifndef marscut_output_figure_h
#define marscut_output_figure_h

#include <string>

#include "picture.h"

namespace marscut::internal::Output
{
  /**
   * An SVG file of the domain, filled with contours of the first quantity, with
   * axes and a colour bar. It is all vector graphics.
   */
  std::string
  draw_figure(const Picture &picture, const std::string &title);
} // namespace marscut::internal::Output

#endif
