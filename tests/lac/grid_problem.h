#ifndef marscut_tests_lac_grid_problem_h
#define marscut_tests_lac_grid_problem_h

#include <deal.II/lac/lapack_full_matrix.h>

#include <marscut/lac/linear_system.h>

#include <random>

namespace marscut::Testing
{
  /**
   * Random local matrices with the structure of a cut problem: nine nodes to a
   * cell, one matrix for the inner cells, and a band of cells that have their
   * own and are coupled across faces. Ranks take rows of cells, and the second
   * of three takes none.
   */
  class GridProblem
  {
  public:
    enum class Kind
    {
      definite,
      /** With a pressure at each vertex. */
      saddle_point,
      /** The band's matrices are not symmetric. */
      unsymmetric,
      /** Symmetric with a positive diagonal, and yet indefinite. */
      needs_pivoting
    };

    static constexpr unsigned int n_cells = 10, n_nodes = 2 * n_cells + 1;

    explicit GridProblem(const Kind kind, const unsigned int seed = 1)
      : kind(kind)
      , random(seed)
    {
      for (unsigned int node = 0; node < n_nodes * n_nodes; ++node)
        {
          first_dof.push_back(units.size());
          units.resize(units.size() + (has_pressure(node) ? 2 : 1), 1.);
        }
      first_dof.push_back(units.size());

      const LocalMatrix inner = make_cell_matrix(false);
      for (unsigned int j = 0; j < n_cells; ++j)
        for (unsigned int i = 0; i < n_cells; ++i)
          {
            const bool is_cut = i == 0 || j == n_cells - 1;
            summands.push_back({is_cut ? make_cell_matrix(true) : inner,
                                dofs_of(i, j, 3, true),
                                i,
                                j,
                                !is_cut});
            if (i == 0)
              summands.push_back(
                {make_definite(15), dofs_of(i, j, 5, false), i, j, false});
          }

      const Communicator ranks;
      if (ranks.n_ranks() > 1)
        {
          const bool is_last = ranks.rank() + 1 == ranks.n_ranks();
          first_row          = ranks.rank() == 0 ? 0 : n_cells / 2;
          end_row            = is_last ? n_cells : n_cells / 2;
        }
      const auto first_owned = [&](const unsigned int row) {
        return row == 0 ? 0 : first_dof[(2 * row + 1) * n_nodes];
      };
      std::vector<dealii::types::global_dof_index> ghosts;
      for (unsigned int dof = first_dof[2 * first_row * n_nodes];
           dof < first_owned(first_row) && first_row < end_row;
           ++dof)
        ghosts.push_back(dof);
      layout =
        DoFLayout(ranks, first_owned(end_row) - first_owned(first_row), ghosts);
    }

    /** Measure velocities and pressures in other units. */
    void
    set_units(const double velocity, const double pressure)
    {
      for (unsigned int node = 0; node + 1 < first_dof.size(); ++node)
        for (unsigned int dof = first_dof[node]; dof < first_dof[node + 1];
             ++dof)
          units[dof] = dof == first_dof[node] ? velocity : pressure;
    }

    /** Fix the velocities along the right side. */
    void
    fix_a_wall()
    {
      for (unsigned int y = 0; y < n_nodes; ++y)
        fixed.push_back(first_dof[y * n_nodes + n_nodes - 1]);
    }

    void
    assemble(LinearSystem &system) const
    {
      std::map<LocalMatrix, LocalMatrix> in_units;
      for (const Summand &summand : summands)
        if (summand.j >= first_row && summand.j < end_row)
          {
            auto matrix =
              std::make_shared<dealii::FullMatrix<double>>(*summand.matrix);
            std::vector<unsigned int> dofs;
            for (unsigned int i = 0; i < matrix->m(); ++i)
              {
                dofs.push_back(layout.to_local(summand.dofs[i]));
                for (unsigned int j = 0; j < matrix->n(); ++j)
                  (*matrix)(i, j) *=
                    units[summand.dofs[i]] * units[summand.dofs[j]];
              }
            system.add(
              in_units.try_emplace(summand.matrix, matrix).first->second,
              dofs,
              {{int(summand.i), int(summand.j)}},
              summand.is_repeated);
          }
      for (unsigned int i = 0; i < layout.n_owned(); ++i)
        if (is_fixed(layout.to_global(i)))
          system.fix(i);
    }

    /** The whole matrix, in the first units. */
    dealii::FullMatrix<double>
    dense_matrix() const
    {
      dealii::FullMatrix<double> matrix(units.size());
      for (const Summand &summand : summands)
        for (unsigned int i = 0; i < summand.dofs.size(); ++i)
          for (unsigned int j = 0; j < summand.dofs.size(); ++j)
            matrix(summand.dofs[i], summand.dofs[j]) += (*summand.matrix)(i, j);
      return matrix;
    }

    /** The right-hand side, and in fixed rows the solution. */
    static double
    data(const unsigned int dof, const unsigned int column)
    {
      return std::sin(dof * (column + 1.) + 1);
    }

    /** The greatest relative difference between @p system's solutions and
     * LAPACK's. */
    double
    error_of(const LinearSystem        &system,
             const std::vector<double> &sizes = {1, 1}) const
    {
      Columns b(layout.n_local(), sizes.size());
      Columns x(layout.n_local(), sizes.size());
      for (unsigned int c = 0; c < sizes.size(); ++c)
        for (unsigned int i = 0; i < layout.n_owned(); ++i)
          {
            const unsigned int dof = layout.to_global(i);
            b[c][i]                = sizes[c] * data(dof, c) * units[dof];
            x[c][i]                = sizes[c] * data(dof, c) / units[dof];
          }
      system.solve(b, x);

      dealii::LAPACKFullMatrix<double> lu(units.size());
      lu = dense_matrix();
      for (const unsigned int i : fixed)
        for (unsigned int j = 0; j < units.size(); ++j)
          lu(i, j) = i == j ? 1 : 0;
      lu.compute_lu_factorization();

      double error = 0;
      for (unsigned int c = 0; c < sizes.size(); ++c)
        {
          dealii::Vector<double> exact(units.size());
          for (unsigned int dof = 0; dof < units.size(); ++dof)
            exact[dof] = data(dof, c);
          lu.solve(exact);
          const double size = std::max(sizes[c], 1e-305) * exact.linfty_norm();
          for (unsigned int i = 0; i < layout.n_local(); ++i)
            {
              const unsigned int dof = layout.to_global(i);
              const double       difference =
                std::abs(x[c][i] * units[dof] - sizes[c] * exact[dof]);
              error =
                std::max(error, std::isnan(difference) ? 1 : difference / size);
            }
        }
      return layout.get_communicator().max(error);
    }

    /** Assemble, factorise and compare. */
    double
    error_with(const SolverSettings      &settings,
               const std::vector<double> &sizes = {1, 1}) const
    {
      LinearSystem system(layout, settings);
      assemble(system);
      system.factorize();
      return error_of(system, sizes);
    }

    DoFLayout layout;

  private:
    struct Summand
    {
      LocalMatrix               matrix;
      std::vector<unsigned int> dofs;
      unsigned int              i, j;
      bool                      is_repeated;
    };

    bool
    is_fixed(const unsigned int dof) const
    {
      return std::count(fixed.begin(), fixed.end(), dof) > 0;
    }

    bool
    has_pressure(const unsigned int node) const
    {
      return kind == Kind::saddle_point && node % n_nodes % 2 == 0 &&
             node / n_nodes % 2 == 0;
    }

    std::vector<unsigned int>
    dofs_of(const unsigned int i,
            const unsigned int j,
            const unsigned int width,
            const bool         with_pressure) const
    {
      std::vector<unsigned int> dofs;
      for (const unsigned int field : {0, 1})
        for (unsigned int y = 2 * j; y < 2 * j + 3; ++y)
          for (unsigned int x = 2 * i; x < 2 * i + width; ++x)
            if (field == 0 || (with_pressure && has_pressure(y * n_nodes + x)))
              dofs.push_back(first_dof[y * n_nodes + x] + field);
      return dofs;
    }

    double
    draw()
    {
      return std::uniform_real_distribution<double>(-1, 1)(random);
    }

    std::shared_ptr<dealii::FullMatrix<double>>
    make_definite(const unsigned int n, const unsigned int n_constraints = 0)
    {
      auto matrix =
        std::make_shared<dealii::FullMatrix<double>>(n + n_constraints);
      for (unsigned int i = 0; i < n; ++i)
        {
          (*matrix)(i, i) = n;
          for (unsigned int j = i + 1; j < matrix->n(); ++j)
            (*matrix)(i, j) = (*matrix)(j, i) = draw();
        }
      return matrix;
    }

    LocalMatrix
    make_cell_matrix(const bool is_cut)
    {
      const auto matrix = make_definite(9, kind == Kind::saddle_point ? 4 : 0);
      if (kind == Kind::unsymmetric && is_cut)
        (*matrix)(4, 1) += 3;
      if (kind == Kind::needs_pivoting)
        (*matrix)(4, 4) = 1e-14;
      return matrix;
    }

    const Kind                kind;
    std::mt19937              random;
    std::vector<unsigned int> first_dof, fixed;
    std::vector<double>       units;
    std::vector<Summand>      summands;
    unsigned int              first_row = 0, end_row = n_cells;
  };
} // namespace marscut::Testing

#endif
