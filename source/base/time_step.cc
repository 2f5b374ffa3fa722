#include <deal.II/base/exceptions.h>

#include <marscut/base/time_step.h>

namespace marscut
{
  TimeStep::TimeStep(const double               new_time,
                     const std::vector<double> &past_times)
    : time(new_time)
    , size(new_time - past_times.at(0))
    , order(past_times.size())
    , a(order + 1)
    , b(order + 1)
  {
    AssertThrow(size > 0, dealii::ExcMessage("A step must advance the time."));
    for (unsigned int i = 0; i < order; ++i)
      {
        double lagrange = 1;
        for (unsigned int j = 0; j < order; ++j)
          if (j != i)
            lagrange *=
              (time - past_times[j]) / (past_times[i] - past_times[j]);

        const double ratio = size / (time - past_times[i]);
        b[i + 1]           = lagrange;
        a[i + 1]           = -lagrange * ratio;
        a[0] += ratio;
      }
  }
} // namespace marscut
