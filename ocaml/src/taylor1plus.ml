(** Recent versions of APRON keep their own [T1p] in the folder of their other modules, where the
    compiler finds it before ours. Compile with [-open Taylor1plus], and [T1p] is ours with any APRON. *)

module T1p = Taylor1plus_t1p
