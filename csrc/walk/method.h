/* A method is all that lies between propagation and the check of the model. For most rules that is
 * a race of walkers. A method with several stages runs other methods on formulas of its own making,
 * and reports in the variables of the formula that it was given. */
#ifndef WS_METHOD_H
#define WS_METHOD_H

#include "base/base.h"

/* These work like the functions of ws_search. */
struct ws_method {
    void *(*create)(const ws_formula *formula, const ws_settings *settings);
    void (*destroy)(void *state);
    ws_status (*prepare)(void *state);
    ws_status (*run)(void *state, double seconds);
    void (*progress)(const void *state, ws_progress *progress);
};

const ws_method *ws_method_for(const ws_settings *settings);

/* Of searches side by side. Begin with WS_GAVE_UP. */
WS_INLINE ws_status ws_joint_status(ws_status joint, ws_status own) {
    if (joint == WS_SOLVED || own == WS_GAVE_UP) return joint;
    return own == WS_RUNNING && joint != WS_GAVE_UP ? joint : own;
}

#endif
