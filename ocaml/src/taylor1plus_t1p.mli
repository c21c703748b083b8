(** Taylor1+: constrained affine sets (zonotopes), as an APRON domain.

    Allocate a manager here, then use it through [Apron.Abstract0] or [Apron.Abstract1]. It computes
    with doubles, rounded outward. Every error, here or there, raises [Apron.Manager.Error]. *)

type t
(** The type of the domain, as in [t Apron.Manager.t] and [t Apron.Abstract1.t]. *)

val manager_alloc : unit -> t Apron.Manager.t
(** A manager that keeps one interval for each noise symbol. *)

val manager_alloc_with_noise : 'a Apron.Manager.t -> t Apron.Manager.t
(** A manager that keeps the constraints on its noise symbols in the given domain, such as octagons
    or polyhedra. The given manager stays usable, and may be shared or dropped. *)

val clear_error : t Apron.Manager.t -> unit
(** Call this after catching [Apron.Manager.Error]. In every domain, APRON's binding keeps a manager's
    last error and raises it again at each later call. *)

(** {2 Options} *)

(** How much time to spend on precision. Every level is sound. *)
type effort = Fastest | Default | Best

val set_effort : t Apron.Manager.t -> effort -> unit
(** Sets APRON's [algorithm] option for all functions at once. *)

(** How a join chooses the part that two affine forms have in common. *)
type join =
  | Auto  (** Chosen by the effort. This is the default. *)
  | Linear  (** The linear-time join of Ghorbal's thesis. *)
  | Optimal  (** The thesis's join of least perturbation. *)
  | Nabla  (** The join of Goubault and Putot (2008). *)
  | Equal  (** Their W, which keeps only the deviations that are equal on both sides. *)

val set_join : t Apron.Manager.t -> join -> unit

val set_block_size : t Apron.Manager.t -> int -> unit
(** The most noise symbols that the noise domain sees at once. Intervals bound the others. *)

val set_symbol_budget : t Apron.Manager.t -> int -> unit
(** The most noise symbols in one affine form. Past it, the least significant are folded into one. *)

val set_threads : t Apron.Manager.t -> int -> unit
(** How many threads a large parallel assignment may use. With 1, the default, none is started. *)

(** The constructor of [Apron.Scalar.t] in bounds, constraints and generators. The numbers are the same. *)
type scalars =
  | Floats  (** [Float], as from [apron.t1pD]. This is the default. *)
  | Rationals  (** [Mpqf], as from [apron.t1pMPQ]. *)
  | Mpfr_floats  (** [Mpfrf], as from [apron.t1pMPFR]. *)

val set_scalars : t Apron.Manager.t -> scalars -> unit

(** {2 Inner ranges} *)

(** Values that the program really reaches, and the inputs that reach them. *)
module Inner : sig
  val track : t Apron.Manager.t -> bool -> unit
  (** Turns the recording on or off. It is off in a new manager. A value promises nothing unless it
      was on for every call that built the value. *)

  val bound_dimension : t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> Apron.Interval.t
  (** An interval of which the dimension takes every value, or every integer if it is an integer
      one. It is bottom if nothing can be promised. *)

  val bound_variable : t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> Apron.Interval.t

  type input = { number : int; value : float }
  (** The value that an execution gives to an input. Inputs are numbered in their order of creation,
      from 0. Each interval constant is one, as is each dimension that a box, top, forget or a
      change of environment fills. *)

  val input_count : t Apron.Manager.t -> int
  (** How many inputs were created so far, which is the number of the next one. *)

  type extreme = Lowest | Highest

  val witness_dimension : t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> extreme -> input list option
  (** The inputs that reach one end of the inner range, or [None] if that range is empty. Left out
      are the inputs of branches not taken, and unbounded ones whose value does not matter. *)

  val witness_variable : t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> extreme -> input list option

  val execution : t Apron.Manager.t -> t Apron.Abstract0.t -> input list option
  (** The inputs of some execution that surely reaches the value, if one is found. *)
end

(** {2 Round-off} *)

(** How far the typed operators of tree expressions take each variable from its real value. *)
module Roundoff : sig
  val manager_alloc : unit -> t Apron.Manager.t
  (** A manager whose values track round-off. A variable that was not assigned is an input, with no error. *)

  val set_library_ulps : t Apron.Manager.t -> float -> unit
  (** By how many ulps a power or another library function may miss its exact result. The default is 1. *)

  val error_dimension : ?same_path:bool -> t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> Apron.Interval.t
  (** The computed value minus the real one. With [same_path], only where both runs took the same branches. *)

  val error_variable : ?same_path:bool -> t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> Apron.Interval.t

  val is_stable : t Apron.Manager.t -> t Apron.Abstract0.t -> bool
  (** Whether both runs surely took the same branches. *)

  val may_overflow : t Apron.Manager.t -> t Apron.Abstract0.t -> bool
  (** Whether some result may have been too large for its type. *)

  val declare_dimension : t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> Apron.Texpr0.typ -> unit
  (** Says, in place, that an input has a floating-point type, so that operations on it may be found exact. *)

  val declare_variable : t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> Apron.Texpr0.typ -> unit
end

(** {2 Type conversions, and elementary functions}

    As in APRON's other domains: [is_t1p] tests, [of_t1p] forgets the domain's type, and [to_t1p]
    gets it back, or raises [Failure] if the argument belongs to another domain. *)

val manager_is_t1p : 'a Apron.Manager.t -> bool
val manager_of_t1p : t Apron.Manager.t -> 'a Apron.Manager.t
val manager_to_t1p : 'a Apron.Manager.t -> t Apron.Manager.t

module Abstract0 : sig
  val is_t1p : 'a Apron.Abstract0.t -> bool
  val of_t1p : t Apron.Abstract0.t -> 'a Apron.Abstract0.t
  val to_t1p : 'a Apron.Abstract0.t -> t Apron.Abstract0.t

  val assign_function :
    t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> string -> Apron.Texpr0.t list -> t Apron.Abstract0.t
  (** [assign_function man a dim "atan2" [y; x]] assigns a real function of expressions. The names are
      abs, min, max, fma, floor, ceil, exp, exp2, expm1, log, log2, log10, log1p, pow, sqrt, cbrt, hypot,
      sin, cos, tan, asin, acos, atan, atan2, sinh, cosh and tanh. Executions outside the function's
      domain may end. *)

  val substitute_function :
    t Apron.Manager.t -> t Apron.Abstract0.t -> Apron.Dim.t -> string -> Apron.Texpr0.t list -> t Apron.Abstract0.t
  (** The points that the same assignment takes into the value. *)
end

module Abstract1 : sig
  val is_t1p : 'a Apron.Abstract1.t -> bool
  val of_t1p : t Apron.Abstract1.t -> 'a Apron.Abstract1.t
  val to_t1p : 'a Apron.Abstract1.t -> t Apron.Abstract1.t

  val assign_function :
    t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> string -> Apron.Texpr1.t list -> t Apron.Abstract1.t
  (** As at level 0. The environment of each argument must be within that of the value. *)

  val substitute_function :
    t Apron.Manager.t -> t Apron.Abstract1.t -> Apron.Var.t -> string -> Apron.Texpr1.t list -> t Apron.Abstract1.t
end
