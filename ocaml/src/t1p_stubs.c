/* A stub that fails raises Failure, which the OCaml side turns into Apron.Manager.Error. */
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

/* The constructors of T1p.scalars are in the order of ap_scalar_discr_t. */
CAMLprim value ml_t1p_set_scalars(value man, value kind) {
  return check(t1p_manager_set_scalars(manager_of(man), (ap_scalar_discr_t)Int_val(kind)));
}

CAMLprim value ml_t1p_set_algorithm(value man, value algorithm) {
  for (int f = 0; f < AP_FUNID_SIZE; f++) manager_of(man)->option.funopt[f].algorithm = Int32_val(algorithm);
  return Val_unit;
}

CAMLprim value ml_t1p_clear_error(value man) {
  ap_manager_clear_exclog(manager_of(man));
  manager_of(man)->result.exn = AP_EXC_NONE;
  return Val_unit;
}

/* ---- inner ranges ---- */

static ap_abstract0_t *abstract_of(value v) {
  ap_abstract0_t *a;
  camlidl_apron_abstract0_ptr_ml2c(v, &a);
  return a;
}

static ap_manager_t *before_query(value man) {
  manager_of(man)->result.exn = AP_EXC_NONE;
  return manager_of(man);
}

static void raise_if_failed(ap_manager_t *man) {
  if (man->result.exn != AP_EXC_NONE) camlidl_apron_manager_check_exception(man, NULL);
}

CAMLprim value ml_t1p_track_inner(value man, value on) {
  t1p_manager_track_inner(manager_of(man), Bool_val(on));
  return Val_unit;
}

CAMLprim value ml_t1p_input_count(value man) { return Val_long(t1p_inner_input_count(manager_of(man))); }

static double bound_of(ap_scalar_t *scalar, mpfr_rnd_t inward) {
  double bound;
  ap_double_set_scalar(&bound, scalar, inward);
  return bound;
}

/* A float array of the two bounds, which are doubles. Frees `range`. */
static value wrap_bounds(ap_manager_t *man, ap_interval_t *range) {
  double low = bound_of(range->inf, MPFR_RNDU), high = bound_of(range->sup, MPFR_RNDD);
  ap_interval_free(range);
  raise_if_failed(man);
  value bounds = caml_alloc(2 * Double_wosize, Double_array_tag);
  Store_double_field(bounds, 0, low);
  Store_double_field(bounds, 1, high);
  return bounds;
}

CAMLprim value ml_t1p_inner_bound(value manager, value a, value dim) {
  ap_manager_t *man = before_query(manager);
  return wrap_bounds(man, t1p_inner_bound_dimension(man, abstract_of(a), Long_val(dim)));
}

/* An `input list option`. Frees `inputs`. */
static value wrap_inputs(ap_manager_t *man, t1p_input_t *inputs, size_t count) {
  CAMLparam0();
  CAMLlocal4(list, cell, input, real);
  if (!inputs) {
    raise_if_failed(man);
    CAMLreturn(Val_int(0));
  }
  for (list = Val_emptylist; count--; list = cell) {
    real = caml_copy_double(inputs[count].value);
    input = caml_alloc_tuple(2);
    Store_field(input, 0, Val_long(inputs[count].number));
    Store_field(input, 1, real);
    cell = caml_alloc_tuple(2);
    Store_field(cell, 0, input);
    Store_field(cell, 1, list);
  }
  free(inputs);
  cell = caml_alloc_tuple(1);
  Store_field(cell, 0, list);
  CAMLreturn(cell);
}

CAMLprim value ml_t1p_inner_witness(value manager, value a, value dim, value highest) {
  ap_manager_t *man = before_query(manager);
  size_t count = 0;
  t1p_input_t *inputs = t1p_inner_witness(man, abstract_of(a), Long_val(dim), Bool_val(highest), &count);
  return wrap_inputs(man, inputs, count);
}

CAMLprim value ml_t1p_inner_execution(value manager, value a) {
  ap_manager_t *man = before_query(manager);
  size_t count = 0;
  t1p_input_t *inputs = t1p_inner_execution(man, abstract_of(a), &count);
  return wrap_inputs(man, inputs, count);
}

/* ---- elementary functions ---- */

/* `call` is the function's name and its array of arguments. */
CAMLprim value ml_t1p_call_function(value assigns, value manager, value a, value dim, value call) {
  /* The arguments keep the manager and the trees alive while the result is allocated. */
  CAMLparam3(manager, a, call);
  CAMLlocal1(wrapped);
  ap_manager_t *man = before_query(manager);
  /* No function takes more, and the library refuses a wrong count before it reads any. */
  ap_texpr0_t *trees[3] = {NULL, NULL, NULL};
  size_t size = Wosize_val(Field(call, 1));
  for (size_t i = 0; i < size && i < 3; i++) camlidl_apron_texpr0_ptr_ml2c(Field(Field(call, 1), i), &trees[i]);
  ap_abstract0_t *result = (Bool_val(assigns) ? t1p_abstract0_assign_function : t1p_abstract0_substitute_function)(
      man, false, abstract_of(a), Long_val(dim), String_val(Field(call, 0)), trees, size);
  if (result && man->result.exn != AP_EXC_NONE) ap_abstract0_free(man, result);
  raise_if_failed(man);
  wrapped = camlidl_apron_abstract0_ptr_c2ml(&result);
  CAMLreturn(wrapped);
}

/* ---- round-off ---- */

CAMLprim value ml_t1p_manager_alloc_roundoff(value unit) {
  (void)unit;
  return wrap_manager(t1p_manager_alloc_roundoff());
}

CAMLprim value ml_t1p_set_library_ulps(value man, value ulps) {
  return check(t1p_manager_set_library_ulps(manager_of(man), Double_val(ulps)));
}

CAMLprim value ml_t1p_roundoff_error(value manager, value same_path, value a, value dim) {
  ap_manager_t *man = before_query(manager);
  return wrap_bounds(man, (Bool_val(same_path) ? t1p_roundoff_path_error : t1p_roundoff_error)(man, abstract_of(a), Long_val(dim)));
}

static value ask(bool (*question)(ap_manager_t *, ap_abstract0_t *), value manager, value a) {
  ap_manager_t *man = before_query(manager);
  bool answer = question(man, abstract_of(a));
  raise_if_failed(man);
  return Val_bool(answer);
}

CAMLprim value ml_t1p_roundoff_is_stable(value man, value a) { return ask(t1p_roundoff_is_stable, man, a); }
CAMLprim value ml_t1p_roundoff_may_overflow(value man, value a) { return ask(t1p_roundoff_may_overflow, man, a); }

/* The constructors of Apron.Texpr0.typ are in the order of ap_texpr_rtype_t. */
CAMLprim value ml_t1p_roundoff_declare(value manager, value a, value dim, value type) {
  ap_manager_t *man = before_query(manager);
  t1p_roundoff_declare(man, abstract_of(a), Long_val(dim), (ap_texpr_rtype_t)Int_val(type));
  raise_if_failed(man);
  return Val_unit;
}
