/* The random sequences of sequences.h, at each effort and over each noise domain.

   usage: sequences [FIRST_SEED COUNT] */
#include "sequences.h"

int main(int argc, char **argv) {
  start_sequences(argc, argv, 40);
  RUN_OVER_EVERY_NOISE(sequences);
  return end_sequences();
}
