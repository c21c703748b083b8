/* The C interface of the release. This compiles only while t1p.h declares each function with its type, and
   links only while the library exports it. */
#include <stddef.h>

#include "t1p.h"

#define KEPT(result, name, ...) result (*volatile kept_##name)(__VA_ARGS__) = name;

KEPT(t1p_t *, t1p_assign_linexpr_array, ap_manager_t *, bool, t1p_t *, ap_dim_t *, ap_linexpr0_t **, size_t, t1p_t *)
KEPT(t1p_t *, t1p_assign_texpr_array, ap_manager_t *, bool, t1p_t *, ap_dim_t *, ap_texpr0_t **, size_t, t1p_t *)
KEPT(t1p_t *, t1p_substitute_linexpr_array, ap_manager_t *, bool, t1p_t *, ap_dim_t *, ap_linexpr0_t **, size_t, t1p_t *)
KEPT(t1p_t *, t1p_substitute_texpr_array, ap_manager_t *, bool, t1p_t *, ap_dim_t *, ap_texpr0_t **, size_t, t1p_t *)
KEPT(t1p_t *, t1p_forget_array, ap_manager_t *, bool, t1p_t *, ap_dim_t *, size_t, bool)
KEPT(t1p_t *, t1p_add_dimensions, ap_manager_t *, bool, t1p_t *, ap_dimchange_t *, bool)
KEPT(t1p_t *, t1p_remove_dimensions, ap_manager_t *, bool, t1p_t *, ap_dimchange_t *)
KEPT(t1p_t *, t1p_permute_dimensions, ap_manager_t *, bool, t1p_t *, ap_dimperm_t *)
KEPT(t1p_t *, t1p_expand, ap_manager_t *, bool, t1p_t *, ap_dim_t, size_t)
KEPT(t1p_t *, t1p_fold, ap_manager_t *, bool, t1p_t *, ap_dim_t *, size_t)
KEPT(void, t1p_fprint, FILE *, ap_manager_t *, t1p_t *, char **)
KEPT(void, t1p_fprintdiff, FILE *, ap_manager_t *, t1p_t *, t1p_t *, char **)
KEPT(void, t1p_fdump, FILE *, ap_manager_t *, t1p_t *)
KEPT(ap_membuf_t, t1p_serialize_raw, ap_manager_t *, t1p_t *)
KEPT(t1p_t *, t1p_deserialize_raw, ap_manager_t *, void *, size_t *)
KEPT(ap_abstract0_t *, t1p_deserialize, ap_manager_t *, const void *, size_t, size_t *)
KEPT(t1p_t *, t1p_meet, ap_manager_t *, bool, t1p_t *, t1p_t *)
KEPT(t1p_t *, t1p_join, ap_manager_t *, bool, t1p_t *, t1p_t *)
KEPT(t1p_t *, t1p_widening, ap_manager_t *, t1p_t *, t1p_t *)
KEPT(t1p_t *, t1p_meet_array, ap_manager_t *, t1p_t **, size_t)
KEPT(t1p_t *, t1p_join_array, ap_manager_t *, t1p_t **, size_t)
KEPT(t1p_t *, t1p_meet_lincons_array, ap_manager_t *, bool, t1p_t *, ap_lincons0_array_t *)
KEPT(t1p_t *, t1p_meet_tcons_array, ap_manager_t *, bool, t1p_t *, ap_tcons0_array_t *)
KEPT(t1p_t *, t1p_add_ray_array, ap_manager_t *, bool, t1p_t *, ap_generator0_array_t *)
KEPT(t1p_t *, t1p_bottom, ap_manager_t *, size_t, size_t)
KEPT(t1p_t *, t1p_top, ap_manager_t *, size_t, size_t)
KEPT(t1p_t *, t1p_of_box, ap_manager_t *, size_t, size_t, ap_interval_t **)
KEPT(t1p_t *, t1p_copy, ap_manager_t *, t1p_t *)
KEPT(t1p_t *, t1p_closure, ap_manager_t *, bool, t1p_t *)
KEPT(void, t1p_free, ap_manager_t *, t1p_t *)
KEPT(ap_dimension_t, t1p_dimension, ap_manager_t *, t1p_t *)
KEPT(size_t, t1p_size, ap_manager_t *, t1p_t *)
KEPT(int, t1p_hash, ap_manager_t *, t1p_t *)
KEPT(void, t1p_minimize, ap_manager_t *, t1p_t *)
KEPT(void, t1p_canonicalize, ap_manager_t *, t1p_t *)
KEPT(void, t1p_approximate, ap_manager_t *, t1p_t *, int)
KEPT(bool, t1p_is_bottom, ap_manager_t *, t1p_t *)
KEPT(bool, t1p_is_top, ap_manager_t *, t1p_t *)
KEPT(bool, t1p_is_leq, ap_manager_t *, t1p_t *, t1p_t *)
KEPT(bool, t1p_is_eq, ap_manager_t *, t1p_t *, t1p_t *)
KEPT(bool, t1p_is_dimension_unconstrained, ap_manager_t *, t1p_t *, ap_dim_t)
KEPT(bool, t1p_sat_interval, ap_manager_t *, t1p_t *, ap_dim_t, ap_interval_t *)
KEPT(bool, t1p_sat_lincons, ap_manager_t *, t1p_t *, ap_lincons0_t *)
KEPT(bool, t1p_sat_tcons, ap_manager_t *, t1p_t *, ap_tcons0_t *)
KEPT(ap_interval_t *, t1p_bound_dimension, ap_manager_t *, t1p_t *, ap_dim_t)
KEPT(ap_interval_t *, t1p_bound_linexpr, ap_manager_t *, t1p_t *, ap_linexpr0_t *)
KEPT(ap_interval_t *, t1p_bound_texpr, ap_manager_t *, t1p_t *, ap_texpr0_t *)
KEPT(ap_interval_t **, t1p_to_box, ap_manager_t *, t1p_t *)
KEPT(ap_lincons0_array_t, t1p_to_lincons_array, ap_manager_t *, t1p_t *)
KEPT(ap_tcons0_array_t, t1p_to_tcons_array, ap_manager_t *, t1p_t *)
KEPT(ap_generator0_array_t, t1p_to_generator_array, ap_manager_t *, t1p_t *)
KEPT(const char *, t1p_last_error, void)
KEPT(void, t1p_manager_track_inner, ap_manager_t *, bool)
KEPT(size_t, t1p_inner_input_count, ap_manager_t *)
KEPT(ap_interval_t *, t1p_inner_bound_dimension, ap_manager_t *, ap_abstract0_t *, ap_dim_t)
KEPT(t1p_input_t *, t1p_inner_witness, ap_manager_t *, ap_abstract0_t *, ap_dim_t, bool, size_t *)
KEPT(t1p_input_t *, t1p_inner_execution, ap_manager_t *, ap_abstract0_t *, size_t *)
KEPT(ap_manager_t *, t1p_manager_alloc, void)
KEPT(ap_manager_t *, t1p_manager_alloc_with_noise, ap_manager_t *)
KEPT(bool, t1p_manager_set_join, ap_manager_t *, const char *)
KEPT(bool, t1p_manager_set_block_size, ap_manager_t *, size_t)
KEPT(bool, t1p_manager_set_symbol_budget, ap_manager_t *, size_t)
KEPT(bool, t1p_manager_set_threads, ap_manager_t *, size_t)
KEPT(bool, t1p_manager_set_operator_numbering, ap_manager_t *, int)

_Static_assert(sizeof(t1p_input_t) == 16 && offsetof(t1p_input_t, number) == 0 && offsetof(t1p_input_t, value) == 8, "its layout");
_Static_assert(_Generic((t1p_input_t){0}.number, size_t: 1) && _Generic((t1p_input_t){0}.value, double: 1), "its types");

int main(void) {
  ap_manager_t *man = kept_t1p_manager_alloc();
  if (!man) return 1;
  ap_manager_free(man);
  return 0;
}
