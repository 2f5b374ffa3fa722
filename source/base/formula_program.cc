#include <deal.II/base/aligned_vector.h>

#include <marscut/base/compat.h>

#include <algorithm>
#include <cstring>
#include <tuple>
#include <unordered_map>

#include "formula_program.h"

// glibc has vector forms of these functions, good to 4 units in the last place,
// but announces them only under -ffast-math, which would drop NaN.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#  if __GLIBC_PREREQ(2, 35)
#    define MARSCUT_HAS_VECTOR_FORM __attribute__((simd("notinbranch")))
#    define MARSCUT_ANNOUNCE(name) \
      extern "C" MARSCUT_HAS_VECTOR_FORM double name(double) noexcept;
MARSCUT_FOR_EACH_FUNCTION(MARSCUT_ANNOUNCE)
extern "C" MARSCUT_HAS_VECTOR_FORM double
pow(double, double) noexcept;
extern "C" MARSCUT_HAS_VECTOR_FORM double
atan2(double, double) noexcept;
#  endif
#endif

namespace marscut::internal
{
  namespace
  {
    /** The points in a register. */
    constexpr std::size_t block_size = 64;

    /** Blocks are padded to this, so that no loop has a scalar remainder. */
    constexpr std::size_t widest_vector = 8;

    // NOLINTBEGIN(bugprone-macro-parentheses)
#define MARSCUT_LOOP(name, result)                                         \
  case Operation::name:                                                    \
    _Pragma("omp simd") for (std::size_t q = 0; q < n; ++q) r[q] = result; \
    break;
#define MARSCUT_FUNCTION_LOOP(name) MARSCUT_LOOP(name, std::name(a[q]))
    // NOLINTEND(bugprone-macro-parentheses)

    MARSCUT_VECTOR_CLONES void
    run_block(const std::vector<Instruction> &steps,
              const std::size_t               n_vectors,
              double                         *registers)
    {
      const std::size_t n = n_vectors * widest_vector;
      for (const Instruction &step : steps)
        {
          const double *a = registers + step.operands[0] * block_size;
          const double *b = registers + step.operands[1] * block_size;
          const double *c = registers + step.operands[2] * block_size;
          double       *r = registers + step.result * block_size;
          switch (step.operation)
            {
              MARSCUT_LOOP(add, a[q] + b[q])
              MARSCUT_LOOP(subtract, a[q] - b[q])
              MARSCUT_LOOP(multiply, a[q] * b[q])
              MARSCUT_LOOP(divide, a[q] / b[q])
              MARSCUT_LOOP(power, std::pow(a[q], b[q]))
              MARSCUT_LOOP(atan2, std::atan2(a[q], b[q]))
              MARSCUT_LOOP(less, compute(Operation::less, a[q], b[q]))
              MARSCUT_LOOP(equal, compute(Operation::equal, a[q], b[q]))
              MARSCUT_LOOP(select, compute(Operation::select, a[q], b[q], c[q]))
              MARSCUT_LOOP(negate, -a[q])
              MARSCUT_FUNCTION_LOOP(abs)
              MARSCUT_FUNCTION_LOOP(floor)
              MARSCUT_FUNCTION_LOOP(sqrt)
              MARSCUT_FOR_EACH_FUNCTION(MARSCUT_FUNCTION_LOOP)
              default:
                break;
            }
        }
    }

    /** Copy, and tell whether all values are finite. */
    MARSCUT_VECTOR_CLONES bool
    copy_and_check(const double *from, const std::size_t n, double *to)
    {
      double zero_if_finite = 0;
#pragma omp simd reduction(+ : zero_if_finite)
      for (std::size_t q = 0; q < n; ++q)
        {
          to[q] = from[q];
          zero_if_finite += 0 * from[q];
        }
      return zero_if_finite == 0;
    }

    MARSCUT_VECTOR_CLONES void
    fill_register(const double value, const std::size_t n_vectors, double *to)
    {
#pragma omp      simd
      for (std::size_t q = 0; q < n_vectors * widest_vector; ++q)
        to[q] = value;
    }

    std::size_t
    vectors_for(const std::size_t n_points)
    {
      return (std::min(n_points, block_size) + widest_vector - 1) /
             widest_vector;
    }
  } // namespace



  FormulaProgram::FormulaProgram(const std::vector<Expression> &expressions)
  {
    using Key =
      std::tuple<Operation, std::uint64_t, std::array<unsigned int, 3>>;
    std::map<Key, unsigned int>                              step_of_key;
    std::unordered_map<const ExpressionNode *, unsigned int> step_of_node;
    std::vector<bool>                                        varies;

    for (const Expression *expression : in_order_of_evaluation(expressions))
      {
        const ExpressionNode &node = expression->get_node();
        Instruction           step{node.operation,
                         node.value,
                         {{0, 0, 0}},
                         0,
                         static_cast<unsigned int>(steps.size())};
        for (const Expression &operand : node.operands)
          step.operands[step.n_operands++] =
            step_of_node.at(&operand.get_node());
        if ((step.operation == Operation::add ||
             step.operation == Operation::multiply) &&
            step.operands[0] > step.operands[1])
          std::swap(step.operands[0], step.operands[1]);

        std::uint64_t bits = 0;
        std::memcpy(&bits, &node.value, sizeof bits);
        const auto [known, is_new] =
          step_of_key.emplace(Key{step.operation, bits, step.operands},
                              step.result);
        step_of_node[&node] = known->second;
        if (is_new)
          {
            steps.push_back(step);
            varies.push_back(!depends_on_time_at_most(node));
          }
      }
    for (const Expression &expression : expressions)
      outputs.push_back(step_of_node.at(&expression.get_node()));
    schedule(varies);
  }



  void
  FormulaProgram::schedule(const std::vector<bool> &varies)
  {
    const auto               never = steps.size();
    std::vector<std::size_t> last_use(steps.size(), 0);
    for (const Instruction &step : steps)
      for (unsigned int i = 0; i < step.n_operands && varies[step.result]; ++i)
        last_use[step.operands[i]] = step.result;
    for (const unsigned int output : outputs)
      last_use[output] = never;

    std::vector<unsigned int> register_of(steps.size(), 0);
    std::vector<unsigned int> idle;
    for (const Instruction &step : steps)
      {
        const unsigned int s = step.result;
        if (!varies[s])
          {
            scalar_steps.push_back(step);
            if (last_use[s] > 0)
              broadcasts.push_back({{s, register_of[s] = n_registers++}});
            last_use[s] = never;
          }
        else if (step.operation == Operation::variable)
          loads.push_back({{static_cast<unsigned int>(step.value),
                            register_of[s] = n_registers++}});
        else
          {
            if (idle.empty())
              idle.push_back(n_registers++);
            Instruction &scheduled = vector_steps.emplace_back(step);
            scheduled.result = register_of[s] = idle.back();
            idle.pop_back();
            for (unsigned int i = 0; i < step.n_operands; ++i)
              {
                const unsigned int operand = step.operands[i];
                scheduled.operands[i]      = register_of[operand];
                if (last_use[operand] == s)
                  {
                    idle.push_back(register_of[operand]);
                    last_use[operand] = never;
                  }
              }
          }
      }
    for (const unsigned int output : outputs)
      output_registers.push_back(register_of[output]);
  }



  void
  FormulaProgram::run(const FormulaArguments &arguments,
                      const std::size_t       n_first,
                      double                 *first,
                      double                 *rest) const
  {
    const std::size_t n_points = arguments.n_points;
    const auto        row      = [&](const std::size_t i) {
      return i < n_first ? first + i * n_points :
                                       rest + (i - n_first) * n_points;
    };
    constexpr auto first_field = static_cast<unsigned int>(field_variable(0));
    std::map<unsigned int, std::vector<double>> fields;
    for (const auto &[variable, target] : loads)
      if (variable >= first_field && arguments.fields != nullptr)
        if (const auto sampler = arguments.fields->find(variable - first_field);
            sampler != arguments.fields->end() && n_points > 0)
          sampler->second(
            arguments,
            fields.try_emplace(variable, n_points).first->second.data());

    // A variable without an array is the same at all points.
    constexpr auto first_extra =
      static_cast<unsigned int>(Variable::first_extra);
    const auto input = [&](const unsigned int variable) -> const double * {
      const std::array<const double *, first_extra> arrays = {{arguments.x,
                                                               arguments.y,
                                                               nullptr,
                                                               arguments.nx,
                                                               arguments.ny,
                                                               nullptr}};
      if (variable < first_extra)
        return arrays[variable];
      if (variable >= first_field)
        return fields.count(variable) > 0 ? fields.at(variable).data() :
                                            nullptr;
      return arguments.extras == nullptr ?
               nullptr :
               arguments.extras + (variable - first_extra) * n_points;
    };
    const std::array<double, first_extra + 1> uniform = {
      {0, 0, arguments.t, 0, 0, arguments.inside ? 1. : 0., 0}};

    thread_local dealii::AlignedVector<double> scratch;
    if (scratch.size() < n_registers * block_size + steps.size())
      scratch.resize(n_registers * block_size + steps.size());
    double *const registers = scratch.data();
    double *const scalars   = registers + n_registers * block_size;

    run_at_point(scalar_steps, uniform.data(), scalars);
    for (const auto &[step, target] : broadcasts)
      fill_register(scalars[step],
                    vectors_for(n_points),
                    registers + target * block_size);

    bool all_finite = true;
    for (std::size_t start = 0; start < n_points; start += block_size)
      {
        const std::size_t n = std::min(block_size, n_points - start);
        for (const auto &[variable, target] : loads)
          {
            double       *to   = registers + target * block_size;
            const double *from = input(variable);
            if (from == nullptr || n % widest_vector != 0)
              fill_register(from == nullptr ?
                              uniform[std::min(variable, first_extra)] :
                              from[start],
                            vectors_for(n),
                            to);
            if (from != nullptr)
              std::copy_n(from + start, n, to);
          }
        run_block(vector_steps, vectors_for(n), registers);
        for (std::size_t i = 0; i < outputs.size(); ++i)
          if (!copy_and_check(registers + output_registers[i] * block_size,
                              n,
                              row(i) + start))
            all_finite = false;
      }
    if (all_finite)
      return;

    std::vector<double> results(outputs.size());
    for (std::size_t q = 0; q < n_points; ++q)
      {
        for (std::size_t i = 0; i < results.size(); ++i)
          results[i] = row(i)[q];
        FormulaPoint point{};
        std::copy(uniform.begin(), uniform.end(), point.begin());
        for (const auto &load : loads)
          if (const double *from = input(load[0]))
            point[load[0]] = from[q];
        take_limits(point, results);
        for (std::size_t i = 0; i < results.size(); ++i)
          row(i)[q] = results[i];
      }
  }
} // namespace marscut::internal
