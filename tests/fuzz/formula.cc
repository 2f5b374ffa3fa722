// Any text is refused with InputError, or gives a formula that can be
// evaluated.

#include <deal.II/base/symmetric_tensor.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/formula.h>

#include <cstdint>
#include <cstdlib>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  try
    {
      const marscut::Formula formula(std::string(data, data + size),
                                     {{"a", 2}});
      for (const dealii::Point<2> &point :
           {dealii::Point<2>(), dealii::Point<2>(0.3, -1)})
        {
          formula.hessian(point);

          // The programs with and without gradients give the same values.
          std::vector<double> values(3 * std::size_t(formula.n_components));
          formula.evaluate_with_gradients({1, &point[0], &point[1], 0},
                                          values.data(),
                                          values.data() + formula.n_components);
          if (const double value = formula.value(point);
              std::isfinite(value) && value != values[0])
            std::abort();
        }
    }
  catch (const marscut::InputError &)
    {}
  return 0;
}
