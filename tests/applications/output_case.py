"""A small run with a known answer, for the tests of output files."""

import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

# A disk with a square hole drifts by (0.1, 0.05), and the elements hold its solution exactly.
PARAMETERS = """
set Output directory = output
subsection Mesh
  set Cell size = 1/16
end
subsection Finite element
  set Degree = 2
end
subsection Time stepping
  set End time = 0.5
end
subsection Boundary 1
  set Center = 0.45, 0.45
  set Radius = 0.3
end
subsection Boundary 2
  set Shape = polygon
  set Vertices = 0.35, 0.35; 0.55, 0.35; 0.55, 0.55; 0.35, 0.55
end
subsection Flow
  set Function expression = 0.2; 0.1
end
subsection Exact solution
  set Function expression = x + 2*y
end
subsection Output
  set Snapshots = 4
  set Background mesh = true
end
"""

PROGRAM = Path(os.environ["MARSCUT_BIN"], "marscut-convection-diffusion")


class OutputCase(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.output = self.folder / "output"

    def command(self, *settings: str, name: str = "drift.prm", ranks: int = 1, program: str = PROGRAM.name,
                text: str = PARAMETERS) -> list[str]:
        (self.folder / name).write_text(text)
        launcher = [*shlex.split(os.environ["MARSCUT_MPIEXEC"]), "-n", str(ranks)] if ranks > 1 else []
        words = [word for setting in settings for word in ("--set", setting)]
        return [*launcher, str(PROGRAM.with_name(program)), name, *words]

    def execute(self, command: list[str], status: int = 0) -> str:
        """Run a command that must end with the status, and return what it printed."""
        done = subprocess.run(command, cwd=self.folder, capture_output=True, timeout=300)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout.decode()
