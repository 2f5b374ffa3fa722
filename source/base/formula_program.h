#ifndef marscut_base_formula_program_h
#define marscut_base_formula_program_h

#include <marscut/base/formula.h>

#include <array>

#include "expression_node.h"

namespace marscut::internal
{
  /** One operation of a program, on the results of earlier ones. */
  struct Instruction
  {
    Operation                   operation;
    double                      value; // of a constant, or a variable's number
    std::array<unsigned int, 3> operands;
    unsigned int                n_operands;
    unsigned int                result;
  };

  /** The values of all variables. */
  using FormulaPoint = std::array<double, n_variables>;

  /** Run @p steps at one @p point, each into its place among the @p values. */
  inline void
  run_at_point(const std::vector<Instruction> &steps,
               const double                   *point,
               double                         *values)
  {
    for (const Instruction &step : steps)
      values[step.result] = step.operation == Operation::constant ?
                              step.value :
                            step.operation == Operation::variable ?
                              point[static_cast<std::size_t>(step.value)] :
                              compute(step.operation,
                                      values[step.operands[0]],
                                      values[step.operands[1]],
                                      values[step.operands[2]]);
  }

  /** Expressions as a list of vector instructions, each computed once. */
  class FormulaProgram
  {
  public:
    explicit FormulaProgram(const std::vector<Expression> &expressions);

    /**
     * Store the first @p n_first expressions in @p first and the others in
     * @p rest, each as n_points numbers in a row.
     */
    void
    run(const FormulaArguments &arguments,
        const std::size_t       n_first,
        double                 *first,
        double                 *rest) const;

    /** The expressions at one point, without limits. */
    std::vector<double>
    run_plainly(const FormulaPoint &point) const;

  private:
    /** Replace @p results that are not finite by their limits, if any. */
    void
    take_limits(const FormulaPoint &point, std::vector<double> &results) const;

    /** Split #steps into scalar and vector work, and assign the registers. */
    void
    schedule(const std::vector<bool> &varies);

    /** All work. Step i has result i. */
    std::vector<Instruction> steps;

    /** The step that gives each expression. */
    std::vector<unsigned int> outputs;

    /** The steps that depend on the time at most. */
    std::vector<Instruction> scalar_steps;

    /** The others, which work on registers. */
    std::vector<Instruction> vector_steps;

    /** Pairs of a scalar step and the register that it fills. */
    std::vector<std::array<unsigned int, 2>> broadcasts;

    /** Pairs of a variable and the register that it is loaded into. */
    std::vector<std::array<unsigned int, 2>> loads;

    std::vector<unsigned int> output_registers;
    unsigned int              n_registers = 0;
  };
} // namespace marscut::internal

#endif
