#ifndef WS_SIMPLIFYING_H
#define WS_SIMPLIFYING_H

#include "walk/method.h"

extern const ws_method ws_simplifying_method;

#endif
