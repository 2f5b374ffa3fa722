"""By default, the L2 error is of order k + 1 in space, on flows that expand, shrink and shear."""

import unittest

from harness import ApplicationTest, order_of

# Each flow with the place that a point came from. A function of that place leaves no error in time.
FLOWS = {"expanding": ("x; y", "x*exp(-t)", "y*exp(-t)"),
         "shrinking": ("-x; -y", "x*exp(t)", "y*exp(t)"),
         "shearing": ("2*y; 0", "(x - 2*t*y)", "y")}


class SpaceOrder(ApplicationTest):
    def check_order(self, degree, *words, **entries):
        cells = (16, 32) if degree == 1 else (8, 16)
        coarse, fine = (self.solve(*words, h=1 / n, step=1 / n / 2, end=0.5, degree=degree, nu=0.2,
                                   **entries).errors["l2"]
                        for n in cells)
        if degree < 4:
            self.assertGreater(order_of(coarse, fine), degree + 0.85)
        else:
            # The ghost penalty is weighed by need, which favours the coarse mesh; so bound the error itself too.
            self.assertGreater(order_of(coarse, fine), degree + 0.7)
            self.assertLess(fine, 3e-7)

    def test_a_moving_disk(self):
        for name, (flow, x, y) in FLOWS.items():
            for degree in (1, 2, 3, 4):
                with self.subTest(flow=name, degree=degree):
                    self.check_order(degree, lower="-1.2, -1.2", upper="1.2, 1.2", center="0.02, 0.01", radius=0.5,
                                     condition="dirichlet", flow=flow, exact=f"cos(5*{x})*sin(4*{y} + 1)")

    def test_a_flow_through_the_walls(self):
        walls = [f"{side} wall/Condition=dirichlet" for side in ("Left", "Right", "Bottom", "Top")]
        for name, (flow, x, y) in FLOWS.items():
            for degree in (1, 2, 3):
                with self.subTest(flow=name, degree=degree):
                    self.check_order(degree, *walls, lower="-0.5, -0.5", upper="0.5, 0.5", shape="box", flow=flow,
                                     exact=f"cos(5*{x})*sin(4*{y} + 1)")


if __name__ == "__main__":
    unittest.main()
