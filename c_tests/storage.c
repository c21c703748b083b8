/* A value stored by one process loads in another, and damaged data is refused. */
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "shapes.h"

static char *program;

static Value stored_sample(void) { return with(at_most(cube(), pair(), 1), S, plus(times(num(2), var(X)), num(1))); }

/* Runs this program again to store the sample. It starts afresh, so it numbers its symbols as this one did. */
static ap_membuf_t from_another_process(void) {
  enum { ROOM = 1 << 16 };
  FILE *file = tmpfile();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions), posix_spawn_file_actions_adddup2(&actions, fileno(file), STDOUT_FILENO);
  pid_t child;
  int status;
  if (posix_spawn(&child, program, &actions, NULL, (char *[]){program, "store", NULL}, environ) || waitpid(child, &status, 0) < 0 || status)
    fputs("cannot store the sample\n", stderr), exit(1);
  ap_membuf_t bytes = {malloc(ROOM), 0};
  rewind(file), bytes.size = fread(bytes.ptr, 1, ROOM, file);
  fclose(file), posix_spawn_file_actions_destroy(&actions);
  return bytes;
}

static int store(void) {
  start_manager(&NOISES[RATIONAL_OCTAGONS]);
  ap_membuf_t bytes = ap_abstract0_serialize_raw(man, stored_sample());
  EXPECT(fwrite(bytes.ptr, 1, bytes.size, stdout) == bytes.size);
  free(bytes.ptr), end_case(), ap_manager_free(man);
  return exit_status();
}

static ap_membuf_t foreign;

static Value load_foreign(void) {
  size_t used = 0;
  Value loaded = keep(ap_abstract0_deserialize_raw(man, foreign.ptr, &used));
  EXPECT(used == foreign.size);
  return loaded;
}

static void relations_survive(void) {
  Value loaded = load_foreign();
  EXPECT(is_on_line(loaded, X, S) && spans(loaded, S, 1, 3) && covers(bound(loaded, pair()), 0, 1));
  EXPECT(noise_in_use->power < OCTAGONS || is_range(bound(loaded, pair()), 0, 1));
}

/* The first of these runs before this process has made any other symbol. */
static void symbols_do_not_collide(void) {
  Value live = cube(), loaded = load_foreign();
  /* If a new symbol were one of the loaded ones, a difference would cancel. */
  for (int step = 0; step < 8; step++) {
    loaded = with(loaded, Z, any_of(0, 1));
    EXPECT(is_range(bound(loaded, minus(var(Z), var(X))), -1, 1) && is_range(bound(loaded, minus(var(Z), var(Y))), -1, 1));
  }
  Value both = joined(live, loaded), met = keep(ap_abstract0_meet(man, false, with(live, S, minus(num(3), times(num(2), var(X)))), loaded));
  EXPECT(below(live, both) && below(loaded, both) && covers(range_of(man, both, S), 0, 3));
  EXPECT(covers(range_of(man, met, X), 0.5, 0.5) && covers(range_of(man, met, Y), 0, 0.5));
}

/* The copy has exactly that length, so that Valgrind sees any read past it. */
static bool is_refused(size_t length, size_t flipped) {
  char *copy = memcpy(malloc(length + !length), foreign.ptr, length);
  if (flipped < length) copy[flipped] ^= 1 << flipped % 8;
  size_t used = 1;
  Value value = keep(t1p_deserialize(man, copy, length, &used));
  free(copy);
  return raised(AP_EXC_INVALID_ARGUMENT, "cannot read the stored value") && used == 0 && is_top(value);
}

static void damage_is_refused(void) {
  if (noise_in_use != NOISES) return;
  for (size_t at = 0; at < foreign.size; at++) EXPECT(is_refused(at, at) && is_refused(foreign.size, at));
  size_t used;
  char text[] = "this is not a stored value, but is as long as the header of one";
  keep(ap_abstract0_deserialize_raw(man, text, &used));
  EXPECT(raised(AP_EXC_INVALID_ARGUMENT, "cannot read the stored value"));
  /* What follows a value is not its business. */
  EXPECT(is_on_line(keep(t1p_deserialize(man, foreign.ptr, foreign.size + 9, &used)), X, S) && used == foreign.size);
}

int main(int argc, char **argv) {
  if (argc == 2) return store();
  program = argv[0], foreign = from_another_process();
  int status = RUN_OVER_EVERY_NOISE(symbols_do_not_collide, relations_survive, damage_is_refused);
  free(foreign.ptr);
  return status;
}
