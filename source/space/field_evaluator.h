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
   * when a point turns out to need them, however far away they are. A point is
   * looked up by NonMatching::CellParts::locate(), so off the domain the
   * nearest part's polynomial goes on.
   */
  class FieldEvaluator
  {
  public:
    /** The @p field, which must outlive this object, on one @p side or else its
     * level's first. */
    explicit FieldEvaluator(const CellField          &field,
                            const std::optional<Side> side = {});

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

    /** As above, for the polynomial of any rank's @p part at one @p point. */
    bool
    try_evaluate(const NonMatching::Part &part,
                 const Point             &point,
                 double                  *values,
                 double                  *gradients = nullptr);

  private:
    /** The values in a @p part, or null if they have to be fetched. */
    const double *
    find_block(const NonMatching::Part &part);

    void
    fetch_missing_cells();

    const CellField              &field;
    const Side                    side;
    const NonMatching::CellParts &parts;

    /** The blocks of all parts of other ranks' cells. */
    std::unordered_map<NonMatching::CellIndex,
                       std::vector<double>,
                       NonMatching::CellHash>
                                        fetched;
    std::vector<NonMatching::CellIndex> missing;
    std::mutex                          mutex;
  };
} // namespace marscut

#endif
