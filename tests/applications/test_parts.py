"""A gap insulates, however narrow it is."""

import unittest

from harness import ApplicationTest

# A frame whose slit is a hundredth of a cell wide. The solution jumps by 2 pi t across it.
FRAME = ["Boundary 1/Shape=polygon",
         "Boundary 1/Vertices=0.1, 0.5305; 0.3, 0.5305; 0.3, 0.7; 0.7, 0.7; 0.7, 0.3; 0.3, 0.3; 0.3, 0.5295; "
         "0.1, 0.5295; 0.1, 0.1; 0.9, 0.1; 0.9, 0.9; 0.1, 0.9"]
SLIT = {"h": "1/12", "flow": "0; 0", "exact": "t*atan2(y - 0.53, x - 0.5)", "order": 1, "step": 0.05, "end": 0.2}

# Two disks slide past each other, a sixtieth of a cell apart.
PAIR = ["Boundary 2/Center=0.65, 0.661", "Boundary 2/Radius=0.15"]
PASSING = {"h": "1/16", "degree": 2, "center": "0.35, 0.36", "radius": 0.15, "flow": "0.3*sign(0.5105 - y); 0",
           "exact": "y > 0.5105", "order": 2}


class Parts(ApplicationTest):
    def test_a_slit_insulates(self):
        alone = self.solve(*FRAME, into="alone", **SLIT)
        self.assertLess(alone.errors["l2"], 3e-6)
        self.assert_same_run(alone, self.solve(*FRAME, ranks=3, **SLIT))

    def test_passing_bodies_keep_their_values_through_a_checkpoint(self):
        for transfer in ("interpolate", "project"):
            self.solve(*PAIR, end=0.5, transfer=transfer, snapshots=1, into=transfer, **PASSING)
            outcome = self.solve(*PAIR, "--resume", end=1, transfer=transfer, snapshots=1, into=transfer, ranks=2,
                                 **PASSING)
            self.assertLess(outcome.errors["l2"], 1e-11)

    def test_a_front_that_nears_another_body_keeps_its_own_value(self):
        self.program = "marscut-front"
        outcome = self.solve("Front/Speed=u", "Boundary 2/Center=0.7, 0.5", "Boundary 2/Radius=0.15", center="0.3, 0.5",
                             radius=0.15, initial="x < 0.5", nu=1e-3, h="1/16", degree=2, step=0.03, end=0.0995,
                             probes="0.548, 0.5; 0.552, 0.5")
        for (found,), exact in zip(outcome["probes"], (1, 0)):
            self.assertAlmostEqual(found, exact, delta=1e-10)


if __name__ == "__main__":
    unittest.main()
