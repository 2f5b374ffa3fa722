#ifndef marscut_space_mesh_dofs_h
#define marscut_space_mesh_dofs_h

#include <marscut/lac/dof_layout.h>
#include <marscut/space/background_mesh.h>

#include <unordered_map>

namespace marscut::internal
{
  /**
   * The unknowns of dealii::FE_Q on the cells of a mesh that are its grid's,
   * with dealii::FE_Nothing on the others. Distributing them is slow and scales
   * badly, so they serve until the mesh changes, and each ActiveSpace picks out
   * its own.
   */
  class MeshDoFs
  {
  public:
    /** The unknowns for the given @p degrees by component. Collective. */
    MeshDoFs(const BackgroundMesh            &mesh,
             const std::vector<unsigned int> &degrees);

    const DoFLayout &
    get_layout() const
    {
      return layout;
    }

    /**
     * The local indices, ordered as in ActiveSpace, of a leaf @p cell that is
     * owned or touches an owned one.
     */
    const unsigned int *
    of_cell(const NonMatching::CellIndex cell) const
    {
      return &dofs[starts.at(cell)];
    }

  private:
    DoFLayout                 layout;
    std::vector<unsigned int> dofs;
    std::
      unordered_map<NonMatching::CellIndex, std::size_t, NonMatching::CellHash>
        starts;
  };
} // namespace marscut::internal

#endif
