#include <marscut/equations/front.h>
#include <marscut/run/application.h>

int
main(int argc, char **argv)
{
  marscut::Front simulation;
  return marscut::run_application(simulation, argc, argv);
}
