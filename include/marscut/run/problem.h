#ifndef marscut_run_problem_h
#define marscut_run_problem_h

#include <marscut/physics/problem.h>

#endif
