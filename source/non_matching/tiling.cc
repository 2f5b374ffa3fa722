#include <algorithm>
#include <cmath>

#include "cut_cell.h"

// A line is swept across the cell along the coordinate u; v is the other one.
// Between the ends of arcs it meets a fixed stack of them, and the winding
// number tells which of the gaps in the stack are inside.

namespace marscut::NonMatching::internal
{
  namespace
  {
    /** Stand-ins for the index of an arc: the faces v = 0 and v = 1. */
    constexpr int near_face = -1;
    constexpr int far_face  = -2;

    /** The region between two arcs or faces, over a range of u. */
    struct Trapezoid
    {
      std::array<int, 2> sides;
      double             from;
      double             to;

      /** The trapezoid that carries this one on smoothly, or -1. */
      int  next;
      bool starts_run;
    };



    double
    parameter_on_arc(const Arc &arc, const unsigned int d, const double u)
    {
      if (u == arc.start()[d])
        return 0;
      if (u == arc.end[d])
        return 1;
      return arc.curve.parameter_at(d, u - arc.start()[d]);
    }



    class Sweep
    {
    public:
      /** Find the trapezoids on one @p side, with coordinate @p direction as u.
       */
      void
      run(const CutCell     &cut_cell,
          const Side         side,
          const unsigned int direction)
      {
        cell = cut_cell;
        d    = direction;
        trapezoids.clear();
        stack.clear();
        previous.clear();
        collect_events();

        int  winding = cell.winding;
        auto event   = events.cbegin();
        for (double from = 0; from < 1;)
          {
            for (; event != events.cend() && event->u <= from; ++event)
              {
                winding += event->winding_step;
                toggle(event->arc);
              }
            const double to = event != events.cend() ? event->u : 1;
            sort_stack((from + to) / 2);
            add_slice(from, to, winding, side);
            from = to;
          }
      }

      /** A measure of the points that the trapezoids will need. */
      unsigned int
      cost(const Fewest fewest) const
      {
        // One between two arcs may have to be divided.
        unsigned int sum = 0;
        for (const Trapezoid &trapezoid : trapezoids)
          if (fewest == Fewest::pieces || trapezoid.starts_run)
            sum += trapezoid.sides[0] >= 0 && trapezoid.sides[1] >= 0 ? 3 : 2;
        return sum;
      }

      std::vector<Trapezoid> trapezoids;

    private:
      struct Event
      {
        double u;
        int    arc;

        /** The change in the winding number along the near face. */
        int winding_step;
      };

      struct Layer
      {
        int    arc;
        double v;
      };

      void
      collect_events()
      {
        // The cell's winding number holds above the lower left corner, so a
        // sweep upwards does not pass that corner.
        const auto step = [this](const dealii::Tensor<1, 2> &point) {
          if (d == 0)
            return point[1] == 0 ? 1 : 0;
          return point[0] == 0 && point[1] > 0 ? -1 : 0;
        };
        events.clear();
        for (int a = 0; a < cell.n_arcs; ++a)
          {
            const Arc &arc = cell.arcs[a];
            events.push_back({arc.start()[d], a, -step(arc.start())});
            events.push_back({arc.end[d], a, step(arc.end)});
          }
        std::sort(events.begin(),
                  events.end(),
                  [](const Event &a, const Event &b) { return a.u < b.u; });
      }

      void
      toggle(const int arc)
      {
        const auto layer =
          std::find_if(stack.begin(), stack.end(), [arc](const Layer &l) {
            return l.arc == arc;
          });
        if (layer == stack.end())
          stack.push_back({arc, 0.});
        else
          stack.erase(layer);
      }

      void
      sort_stack(const double u)
      {
        if (stack.size() < 2)
          return;
        for (Layer &layer : stack)
          {
            const Arc &arc = cell.arcs[layer.arc];
            layer.v = arc.curve.value(parameter_on_arc(arc, d, u))[1 - d];
          }
        std::sort(stack.begin(),
                  stack.end(),
                  [](const Layer &a, const Layer &b) { return a.v < b.v; });
      }

      void
      add_slice(const double from,
                const double to,
                int          winding,
                const Side   side)
      {
        current.clear();
        int below = near_face;
        for (const Layer &layer : stack)
          {
            const Arc &arc = cell.arcs[layer.arc];
            if ((winding > 0) == (side == Side::inside))
              add_gap({{below, layer.arc}}, from, to);
            winding += (arc.end[d] > arc.start()[d]) == (d == 0) ? 1 : -1;
            below = layer.arc;
          }
        if ((winding > 0) == (side == Side::inside))
          add_gap({{below, far_face}}, from, to);
        previous.swap(current);
      }

      bool
      lies_along(const int arc, const double v) const
      {
        return arc >= 0 && cell.arcs[arc].start()[1 - d] == v &&
               cell.arcs[arc].end[1 - d] == v;
      }

      bool
      joins(const int a, const int b) const
      {
        return a == b || (a >= 0 && b >= 0 && std::abs(a - b) == 1 &&
                          cell.arcs[std::max(a, b)].continues);
      }

      void
      add_gap(const std::array<int, 2> sides,
              const double             from,
              const double             to)
      {
        if ((sides[0] == near_face && lies_along(sides[1], 0)) ||
            (sides[1] == far_face && lies_along(sides[0], 1)))
          return;

        const int index      = static_cast<int>(trapezoids.size());
        bool      starts_run = true;
        for (const int p : previous)
          {
            Trapezoid &before = trapezoids[p];
            if (before.next >= 0 || before.to != from ||
                !joins(before.sides[0], sides[0]) ||
                !joins(before.sides[1], sides[1]))
              continue;
            if (before.sides == sides)
              {
                before.to = to;
                current.push_back(p);
                return;
              }
            before.next = index;
            starts_run  = false;
            break;
          }
        trapezoids.push_back({sides, from, to, -1, starts_run});
        current.push_back(index);
      }

      CutCell            cell;
      unsigned int       d = 0;
      std::vector<Event> events;
      std::vector<Layer> stack;

      /** The trapezoids that reach into the last slice, and into this one. */
      std::vector<int> previous;
      std::vector<int> current;
    };



    /** Join the two sides of a trapezoid by straight rulings. */
    Piece
    make_piece(const CutCell     &cell,
               const unsigned int d,
               const Trapezoid   &trapezoid)
    {
      // Swapping the axes would reverse the orientation.
      const std::array<int, 2> sides{
        {trapezoid.sides[d], trapezoid.sides[1 - d]}};

      Piece                        piece{{},
                  {},
                  {{sides[0] < 0, sides[1] < 0}},
                  !trapezoid.starts_run};
      const std::array<Cubic *, 2> curves{
        {&piece.patch.lower, &piece.patch.upper}};
      for (unsigned int k = 0; k < 2; ++k)
        if (sides[k] >= 0)
          {
            const Arc   &arc      = cell.arcs[sides[k]];
            const double s0       = parameter_on_arc(arc, d, trapezoid.from);
            const double s1       = parameter_on_arc(arc, d, trapezoid.to);
            *curves[k]            = arc.curve.restricted(s0, s1);
            piece.knot_lengths[k] = std::abs(s1 - s0) * arc.knot_length;
          }

      // A face takes the parameter of the arc opposite, which makes the rulings
      // parallel and the Jacobian positive.
      for (unsigned int k = 0; k < 2; ++k)
        if (sides[k] < 0)
          {
            auto &c     = curves[k]->coefficients;
            c[0][d]     = trapezoid.from;
            c[1][d]     = trapezoid.to - trapezoid.from;
            c[0][1 - d] = sides[k] == near_face ? 0 : 1;
            if (sides[1 - k] >= 0)
              for (unsigned int power = 0; power < 4; ++power)
                c[power][d] = curves[1 - k]->coefficients[power][d];
          }
      return piece;
    }



    /** Halve @p trapezoid until no rulings cross, at most @p budget times. */
    void
    append_pieces(const CutCell   &cell,
                  const Trapezoid &trapezoid,
                  unsigned int    &budget,
                  Tiling          &tiling)
    {
      const Piece piece = make_piece(cell, tiling.direction, trapezoid);
      if (piece.is_face[0] || piece.is_face[1] || budget == 0 ||
          trapezoid.to - trapezoid.from < 1e-15 || is_unfolded(piece.patch))
        return tiling.pieces.push_back(piece);

      --budget;
      const double middle = (trapezoid.from + trapezoid.to) / 2;
      append_pieces(
        cell,
        {trapezoid.sides, trapezoid.from, middle, -1, trapezoid.starts_run},
        budget,
        tiling);
      append_pieces(cell,
                    {trapezoid.sides, middle, trapezoid.to, -1, false},
                    budget,
                    tiling);
    }
  } // namespace



  const Tiling &
  tile(const CutCell &cell, const Side side, const Fewest fewest)
  {
    thread_local std::pair<std::array<Sweep, 2>, Tiling> scratch;
    auto &[sweeps, tiling] = scratch;

    tiling.pieces.clear();
    tiling.direction = 0;
    sweeps[0].run(cell, side, 0);
    if (sweeps[0].cost(fewest) > 2)
      {
        sweeps[1].run(cell, side, 1);
        if (sweeps[1].cost(fewest) < sweeps[0].cost(fewest))
          tiling.direction = 1;
      }

    const std::vector<Trapezoid> &trapezoids =
      sweeps[tiling.direction].trapezoids;
    for (int first = 0; first < static_cast<int>(trapezoids.size()); ++first)
      if (trapezoids[first].starts_run)
        for (int t = first; t >= 0; t = trapezoids[t].next)
          {
            // Only arcs that cross each other need this many bisections.
            unsigned int budget = 1000;
            append_pieces(cell, trapezoids[t], budget, tiling);
          }
    return tiling;
  }
} // namespace marscut::NonMatching::internal
