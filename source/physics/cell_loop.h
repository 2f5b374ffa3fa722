#ifndef marscut_physics_cell_loop_h
#define marscut_physics_cell_loop_h

#include <deal.II/fe/mapping_cartesian.h>

#include <marscut/physics/assembler.h>

namespace marscut::internal
{
  /** A system of FE_Q, and its relation to the bases of a TimeLevel. */
  struct SystemElement
  {
    /** Elements take long to make, so each thread keeps them. */
    static const SystemElement &
    get(const unsigned int               level_degree,
        const std::vector<unsigned int> &degrees);

    SystemElement(const unsigned int               level_degree,
                  const std::vector<unsigned int> &degrees);

    std::unique_ptr<dealii::FiniteElement<2>> fe;

    /** Its shape function for each of a cell's unknowns in an ActiveSpace. */
    std::vector<unsigned int> dof_of_row;

    /** Entry (i, j): the level's shape function i, of any component, at node j.
     */
    dealii::FullMatrix<double> level_shapes;
  };

  /** Shows cells to the workers of an Assembler, on one thread. */
  class CellLoop
  {
  public:
    /** The fields' @p values and @p known derivatives must outlive it. */
    CellLoop(const BackgroundMesh &mesh,
             const SystemElement  &element,
             const CellField      &values,
             const CellField      &known,
             const unsigned int    n_turns);

    /** Set the #matrices and the #right_hand_sides for a @p rule on a @p cell.
     */
    void
    assemble(const Assembler::Worker<Assembler::Cell> &worker,
             const unsigned int                        cell,
             const NonMatching::VolumeRule            &rule);

    void
    assemble(const Assembler::Worker<Assembler::Surface> &worker,
             const unsigned int                           cell,
             const NonMatching::SurfaceRule              &rule);

    /** One for each turn, in the element's order. */
    std::vector<dealii::FullMatrix<double>> matrices;
    std::vector<dealii::Vector<double>>     right_hand_sides;

  private:
    dealii::Triangulation<2>::cell_iterator
    find(const unsigned int cell) const;

    /** Call the @p worker for each turn, with the @p part of a @p cell. */
    template <typename Part>
    void
    take_turns(const Assembler::Worker<Part> &worker,
               Part                           part,
               const unsigned int             cell);

    const BackgroundMesh &mesh;
    const SystemElement  &element;
    const CellField      &values, &known;
    const TimeLevel      &level;

    const dealii::MappingCartesian<2>  mapping{};
    std::optional<dealii::FEValues<2>> fe_values;
    const NonMatching::VolumeRule     *last_rule = nullptr;
    PointValues                        fields;
  };
} // namespace marscut::internal

#endif
