/* What every module begins with. setup.py precompiles it, since these headers take longer to read than most modules
   take to compile. */
#ifndef BITGROVE_PRELUDE_H
#define BITGROVE_PRELUDE_H

/* For code that runs once, or only on errors, and is as much as half of a module. */
#if defined(__GNUC__) && !defined(__clang__)
#define BG_SELDOM __attribute__((optimize("O1")))
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O1")))
#else
#define BG_SELDOM
#endif

/* Noting the Cython line of every possible error makes much code, and only a developer reads it. */
#ifdef BITGROVE_TRACEBACKS
#define BG_TRACEBACK __Pyx_AddTraceback
#else
#define BG_TRACEBACK(...) ((void)0)
#endif

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "intrinsics.h"

#endif
