#include <marscut/equations/free_surface.h>
#include <marscut/run/application.h>

int
main(int argc, char **argv)
{
  marscut::FreeSurface simulation;
  return marscut::run_application(simulation, argc, argv);
}
