/* The header of the original Taylor1+, for clients that name it. New code includes taylor1plus.h. */
#ifndef T1P_H
#define T1P_H

#include "taylor1plus.h"

#include "ap_global1.h"

#endif
