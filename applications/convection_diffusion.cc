#include <marscut/equations/convection_diffusion.h>
#include <marscut/run/application.h>

int
main(int argc, char **argv)
{
  marscut::ConvectionDiffusion simulation;
  return marscut::run_application(simulation, argc, argv);
}
