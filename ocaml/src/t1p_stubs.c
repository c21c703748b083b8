/* A stub that fails raises Failure, which t1p.ml turns into Apron.Manager.Error. */
#include <taylor1plus.h>

#include <caml/camlidlruntime.h>

#include <apron_caml.h>

static ap_manager_t *manager_of(value v) {
  ap_manager_t *man;
  camlidl_apron_manager_ptr_ml2c(v, &man);
  return man;
}

static value check(bool succeeded) {
  if (succeeded) return Val_unit;
  /* Raising allocates, which may free a value, and any call to the library ends the text's life. */
  char cause[1024];
  snprintf(cause, sizeof cause, "%s", t1p_last_error() ? t1p_last_error() : "unknown cause");
  caml_failwith(cause);
}

static value wrap_manager(ap_manager_t *man) {
  check(man != NULL);
  /* A native program links APRON statically, so the library cannot ask it for its version. */
  t1p_manager_set_operator_numbering(man, AP_TEXPR_NEG);
  for (int e = AP_EXC_NONE + 1; e < AP_EXC_SIZE; e++) ap_manager_set_abort_if_exception(man, (ap_exc_t)e, false);
  return camlidl_apron_manager_ptr_c2ml(&man);
}

CAMLprim value ml_t1p_manager_alloc(value unit) {
  (void)unit;
  return wrap_manager(t1p_manager_alloc());
}

CAMLprim value ml_t1p_manager_alloc_with_noise(value noise) {
  return wrap_manager(t1p_manager_alloc_with_noise(manager_of(noise)));
}

CAMLprim value ml_t1p_set_join(value man, value name) { return check(t1p_manager_set_join(manager_of(man), String_val(name))); }

CAMLprim value ml_t1p_set_block_size(value man, value symbols) {
  return check(t1p_manager_set_block_size(manager_of(man), Long_val(symbols)));
}

CAMLprim value ml_t1p_set_symbol_budget(value man, value symbols) {
  return check(t1p_manager_set_symbol_budget(manager_of(man), Long_val(symbols)));
}

CAMLprim value ml_t1p_set_threads(value man, value threads) {
  return check(t1p_manager_set_threads(manager_of(man), Long_val(threads)));
}

CAMLprim value ml_t1p_set_algorithm(value man, value algorithm) {
  for (int f = 0; f < AP_FUNID_SIZE; f++) manager_of(man)->option.funopt[f].algorithm = Int32_val(algorithm);
  return Val_unit;
}
