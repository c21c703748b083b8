/* A motor's speed loop, which runs for ever and may be reset at any turn. */
#include "pid.h"

#include <assert.h>
#include <math.h>
#include <t1p_analyze.h>

#define PERIOD 0.01f /* seconds */
#define INTEGRAL_LIMIT 0.25f
#define LEAK 0.97f /* with none, the round-off of the integral would pile up for ever */
#define CUTOFF 25.0f /* radians a second */

static float saturate(float value, float limit) { return fminf(fmaxf(value, -limit), limit); }

void pid_reset(pid_state *state) { *state = (pid_state){0}; }

float pid_step(pid_state *state, const pid_gains *gains, float error) {
  float slope = CUTOFF * (error - state->smoothed);
  state->smoothed += PERIOD * slope;
  state->integral = saturate(LEAK * state->integral + PERIOD * error, INTEGRAL_LIMIT);
  float demand = gains->proportional * error + gains->integral * state->integral + gains->derivative * slope;
  return saturate(demand, PID_OUTPUT_LIMIT);
}

int main(void) {
  static const pid_gains gains = {.proportional = 3.0f, .integral = 12.0f, .derivative = 0.05f};
  pid_state state;
  float voltage = 0;
  pid_reset(&state);
  for (;;) {
    if (t1p_range_int(0, 1)) pid_reset(&state);
    float error = t1p_range_float(-1, 1);
    voltage = pid_step(&state, &gains, error);
    /* The supply never saturates. */
    assert(voltage > -10 && voltage < 10);
  }
}
