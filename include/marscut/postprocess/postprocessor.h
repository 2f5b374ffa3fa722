#ifndef marscut_postprocess_postprocessor_h
#define marscut_postprocess_postprocessor_h

#include <deal.II/base/parameter_handler.h>

#include <marscut/space/cell_field.h>

#include <string>
#include <utility>
#include <vector>

namespace marscut
{
  /** Named numbers: columns of one row of the file `statistics`. */
  using Statistics = std::vector<std::pair<std::string, double>>;

  /**
   * A user's own evaluation of the solution; see
   * Simulation::add_postprocessor().
   */
  class Postprocessor
  {
  public:
    /** Destructor. */
    virtual ~Postprocessor() = default;

    /** Declare entries for the parameter file. */
    virtual void
    declare_parameters(dealii::ParameterHandler & /*handler*/)
    {}

    /** Read them. It is called at the start of each run of a convergence study.
     */
    virtual void
    parse_parameters(dealii::ParameterHandler & /*handler*/)
    {}

    /**
     * Look at the @p solution, at the start and after each step, on all ranks.
     * What is appended to @p statistics, under the same names each time, goes
     * to that file, and its last value to `summary.json`.
     */
    virtual void
    execute(const CellField &solution, Statistics &statistics) = 0;

    /** What a checkpoint should remember, the same on all ranks. */
    virtual std::string
    save() const
    {
      return {};
    }

    /** Go on from what save() returned. */
    virtual void
    load(const std::string & /*state*/)
    {}
  };
} // namespace marscut

#endif
