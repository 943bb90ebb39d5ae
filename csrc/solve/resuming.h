#ifndef WS_RESUMING_H
#define WS_RESUMING_H

#include "walk/method.h"

bool ws_can_resume(const ws_settings *settings);
extern const ws_method ws_resuming_method;

#endif
