#ifndef marscut_space_field_evaluator_h
#define marscut_space_field_evaluator_h

#include <marscut/lac/dof_layout.h>
#include <marscut/space/cell_field.h>

#include <functional>
#include <mutex>
#include <unordered_map>

namespace marscut
{
  /**
   * Evaluates a CellField at points anywhere. Cells of other ranks are fetched
   * when a point turns out to need them, however far away they are. Off the
   * active cells, the nearest one's polynomial goes on.
   */
  class FieldEvaluator
  {
  public:
    /** The @p field must outlive this object. */
    explicit FieldEvaluator(const CellField &field);

    /** The values at this rank's @p points, a column per component. Collective.
     */
    Columns
    evaluate(const PointCloud &points);

    /**
     * Call @p work for each number below @p n_batches, on threads. If it
     * returns false, because try_evaluate() did, call it again once the missing
     * cells have arrived. Collective.
     */
    void
    for_each_batch(const std::size_t                       n_batches,
                   const std::function<bool(std::size_t)> &work);

    /**
     * Evaluate at @p n finite points, at most PointCloud::batch_size. Row c of
     * @p values, and row 2c + d of @p gradients if that is not null, start at
     * multiples of @p stride. Thread-safe.
     *
     * @return False, with nothing evaluated, if cells have to be fetched.
     */
    bool
    try_evaluate(const std::size_t n,
                 const double     *x,
                 const double     *y,
                 const std::size_t stride,
                 double           *values,
                 double           *gradients = nullptr);

  private:
    const double *
    find_block(const NonMatching::CellIndex cell);

    void
    fetch_missing_cells();

    const CellField &field;
    std::unordered_map<NonMatching::CellIndex,
                       std::vector<double>,
                       NonMatching::CellHash>
                                        fetched;
    std::vector<NonMatching::CellIndex> missing;
    std::mutex                          mutex;
  };
} // namespace marscut

#endif
