#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/hp/fe_collection.h>

#include "mesh_dofs.h"

namespace marscut::internal
{
  namespace
  {
    struct Elements
    {
      // Cells start with index zero, so only the grid's leaves need setting.
      static constexpr unsigned int lagrange_index = 1;

      explicit Elements(const std::vector<unsigned int> &degrees)
      {
        std::vector<std::unique_ptr<dealii::FE_Q<2>>> bases;
        std::vector<const dealii::FiniteElement<2> *> pointers;
        pointers.reserve(degrees.size());
        for (const unsigned int degree : degrees)
          pointers.push_back(
            bases.emplace_back(std::make_unique<dealii::FE_Q<2>>(degree))
              .get());

        const dealii::FE_Nothing<2> nothing;
        if (degrees.size() == 1)
          {
            collection.push_back(nothing);
            collection.push_back(*bases[0]);
          }
        else
          {
            const std::vector<unsigned int> once(degrees.size(), 1);
            collection.push_back(
              dealii::FESystem<2>({degrees.size(), &nothing}, once));
            collection.push_back(dealii::FESystem<2>(pointers, once));
          }
        for (unsigned int c = 0; c < degrees.size(); ++c)
          for (const unsigned int dof :
               bases[c]->get_poly_space_numbering_inverse())
            lexicographic.push_back(
              collection[lagrange_index].component_to_system_index(c, dof));
      }

      dealii::hp::FECollection<2> collection;
      std::vector<unsigned int>   lexicographic;
    };

    const Elements &
    get_elements(const std::vector<unsigned int> &degrees)
    {
      static thread_local std::map<std::vector<unsigned int>, Elements> known;
      return known.try_emplace(degrees, degrees).first->second;
    }
  } // namespace

  MeshDoFs::MeshDoFs(const BackgroundMesh            &mesh,
                     const std::vector<unsigned int> &degrees)
  {
    const Elements       &elements = get_elements(degrees);
    dealii::DoFHandler<2> dof_handler(mesh.get_triangulation());

    std::vector<dealii::DoFHandler<2>::active_cell_iterator> leaves;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->level() >= mesh.grid.n_root_levels() && !cell->is_artificial())
        leaves.push_back(cell);
    for (const auto &cell : leaves)
      if (cell->is_locally_owned())
        cell->set_active_fe_index(Elements::lagrange_index);
    dof_handler.distribute_dofs(elements.collection);

    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    Assert(owned.is_empty() || owned.is_contiguous(),
           dealii::ExcInternalError());

    std::vector<dealii::types::global_dof_index> hierarchic(
      elements.lexicographic.size());
    std::vector<dealii::types::global_dof_index> ghosts;
    for (const auto &cell : leaves)
      {
        starts.emplace(mesh.to_grid(cell->center(), cell->level()),
                       dofs.size());
        cell->get_dof_indices(hierarchic);
        for (const unsigned int i : elements.lexicographic)
          {
            dofs.push_back(hierarchic[i]);
            if (!owned.is_element(hierarchic[i]))
              ghosts.push_back(hierarchic[i]);
          }
      }

    layout = DoFLayout(mesh.get_partition().get_communicator(),
                       owned.n_elements(),
                       std::move(ghosts));
    for (unsigned int &dof : dofs)
      dof = layout.to_local(dof);
  }
} // namespace marscut::internal
