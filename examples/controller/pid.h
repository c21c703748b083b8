/* A PID controller with a filtered derivative, a leaky and bounded integral and a saturated output. */
#ifndef PID_H
#define PID_H

#define PID_OUTPUT_LIMIT 12.0f /* volts */

typedef struct {
  float proportional, integral, derivative;
} pid_gains;

typedef struct {
  float integral;
  float smoothed; /* the error, through a low-pass filter */
} pid_state;

void pid_reset(pid_state *state);
float pid_step(pid_state *state, const pid_gains *gains, float error);

#endif
