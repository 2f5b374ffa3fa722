#ifndef marscut_equations_term_h
#define marscut_equations_term_h

#include <marscut/physics/term.h>

#endif
