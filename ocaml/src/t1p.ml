(** The domain under its usual name, where APRON's own [T1p] does not hide it. See {!Taylor1plus}. *)

include Taylor1plus_t1p
