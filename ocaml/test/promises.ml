(* The OCaml interface of the release. This compiles only while both names of the module still have it. *)

module type Released = sig
  type t
  val manager_alloc : unit -> t Apron.Manager.t
  val manager_alloc_with_noise : 'a Apron.Manager.t -> t Apron.Manager.t
  val clear_error : t Apron.Manager.t -> unit
  type effort = Fastest | Default | Best
  val set_effort : t Apron.Manager.t -> effort -> unit
  type join =
    | Auto
    | Linear
    | Optimal
    | Nabla
    | Equal
  val set_join : t Apron.Manager.t -> join -> unit
  val set_block_size : t Apron.Manager.t -> int -> unit
  val set_symbol_budget : t Apron.Manager.t -> int -> unit
  val set_threads : t Apron.Manager.t -> int -> unit
  module Inner : sig
    val track : t Apron.Manager.t -> bool -> unit
    val bound_dimension : t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> Apron.Interval.t
    val bound_variable : t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> Apron.Interval.t
    type input = { number : int; value : float }
    val input_count : t Apron.Manager.t -> int
    type extreme = Lowest | Highest
    val witness_dimension : t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> extreme -> input list option
    val witness_variable : t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> extreme -> input list option
    val execution : t Apron.Manager.t -> t Apron.Abstract0.t -> input list option
  end
  val manager_is_t1p : 'a Apron.Manager.t -> bool
  val manager_of_t1p : t Apron.Manager.t -> 'a Apron.Manager.t
  val manager_to_t1p : 'a Apron.Manager.t -> t Apron.Manager.t
  module Abstract0 : sig
    val is_t1p : 'a Apron.Abstract0.t -> bool
    val of_t1p : t Apron.Abstract0.t -> 'a Apron.Abstract0.t
    val to_t1p : 'a Apron.Abstract0.t -> t Apron.Abstract0.t
  end
  module Abstract1 : sig
    val is_t1p : 'a Apron.Abstract1.t -> bool
    val of_t1p : t Apron.Abstract1.t -> 'a Apron.Abstract1.t
    val to_t1p : 'a Apron.Abstract1.t -> t Apron.Abstract1.t
  end
end

module Wrapped : Released = Taylor1plus.T1p
module Plain : Released = T1p
