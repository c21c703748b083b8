/* The allocators of a drop-in library, whose managers return the kind of scalar that its name promises.
   SCALARS is that ap_scalar_discr_t. The Makefile renames the library's own allocators to plain_*.
   The types are spelled out, since installing needs no APRON. */
typedef struct ap_manager_t ap_manager_t;

ap_manager_t *plain_manager_alloc(void);
ap_manager_t *plain_manager_alloc_with_noise(ap_manager_t *noise);
_Bool t1p_manager_set_scalars(ap_manager_t *man, unsigned kind);

static ap_manager_t *with_scalars(ap_manager_t *man) {
  if (man) t1p_manager_set_scalars(man, SCALARS);
  return man;
}

ap_manager_t *t1p_manager_alloc(void) { return with_scalars(plain_manager_alloc()); }

ap_manager_t *t1p_manager_alloc_with_noise(ap_manager_t *noise) { return with_scalars(plain_manager_alloc_with_noise(noise)); }
