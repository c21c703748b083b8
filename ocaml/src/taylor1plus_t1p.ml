module Manager = Apron.Manager

type t
type effort = Fastest | Default | Best
type join = Auto | Linear | Optimal | Nabla | Equal
type scalars = Floats | Rationals | Mpfr_floats

module Stubs = struct
  external alloc : unit -> t Manager.t = "ml_t1p_manager_alloc"
  external alloc_with_noise : 'a Manager.t -> t Manager.t = "ml_t1p_manager_alloc_with_noise"
  external set_algorithm : t Manager.t -> int32 -> unit = "ml_t1p_set_algorithm"
  external set_join : t Manager.t -> string -> unit = "ml_t1p_set_join"
  external set_block_size : t Manager.t -> int -> unit = "ml_t1p_set_block_size"
  external set_symbol_budget : t Manager.t -> int -> unit = "ml_t1p_set_symbol_budget"
  external set_threads : t Manager.t -> int -> unit = "ml_t1p_set_threads"
end

let invalid_argument msg =
  raise (Manager.Error { exn = Manager.Exc_invalid_argument; funid = Manager.Funid_unknown; msg })

let call stub argument = try stub argument with Failure cause -> invalid_argument cause
let manager_alloc () = call Stubs.alloc ()
let manager_alloc_with_noise noise = call Stubs.alloc_with_noise noise

external clear_error : t Manager.t -> unit = "ml_t1p_clear_error"

let set_effort man effort =
  Stubs.set_algorithm man
    (match effort with Fastest -> Int32.min_int | Default -> 0l | Best -> Int32.max_int)

let set_join man join =
  call (Stubs.set_join man)
    (match join with
    | Auto -> "auto"
    | Linear -> "linear"
    | Optimal -> "optimal"
    | Nabla -> "nabla"
    | Equal -> "equal")

(* C would read a negative count as a huge one. *)
let set_count what stub count =
  if count < 0 then invalid_argument (Printf.sprintf "the %s is negative: %d" what count)
  else call stub count

let set_block_size man = set_count "block size" (Stubs.set_block_size man)
let set_symbol_budget man = set_count "symbol budget" (Stubs.set_symbol_budget man)
let set_threads man = set_count "number of threads" (Stubs.set_threads man)

external set_scalars : t Manager.t -> scalars -> unit = "ml_t1p_set_scalars"

(* C would keep only the low 32 bits. *)
let checked dim = if dim lsr 32 = 0 then dim else invalid_argument (Printf.sprintf "there is no dimension %d" dim)

let at_variable operation man a var =
  let env = Apron.Abstract1.env a in
  if not (Apron.Environment.mem_var env var) then invalid_argument ("unknown variable " ^ Apron.Var.to_string var)
  else operation man (Apron.Abstract1.abstract0 a) (Apron.Environment.dim_of_var env var)

external call_function :
  bool -> t Manager.t -> t Apron.Abstract0.t -> int -> string * Apron.Texpr0.t array -> t Apron.Abstract0.t
  = "ml_t1p_call_function"

let call_at_level0 assigns man a dim name arguments =
  (* C would read the name only up to a NUL. *)
  call_function assigns man a (checked dim) (String.escaped name, Array.of_list arguments)

let call_at_level1 assigns man a var name arguments =
  let env = Apron.Abstract1.env a in
  let tree argument =
    (* APRON writes out of bounds when it is asked to extend to an environment that is no larger. *)
    if List.mem (Apron.Environment.compare (Apron.Texpr1.get_env argument) env) [ -1; 0 ] then
      Apron.Texpr1.(get_texpr0 (extend_environment argument env))
    else invalid_argument "an argument's environment is not within the value's"
  in
  { Apron.Abstract1.abstract0 = at_variable (call_at_level0 assigns) man a var name (List.map tree arguments); env }

module Inner = struct
  type input = { number : int; value : float }
  type extreme = Lowest | Highest

  external track : t Manager.t -> bool -> unit = "ml_t1p_track_inner"
  external input_count : t Manager.t -> int = "ml_t1p_input_count"
  external bounds : t Manager.t -> t Apron.Abstract0.t -> int -> float array = "ml_t1p_inner_bound"
  external witness : t Manager.t -> t Apron.Abstract0.t -> int -> bool -> input list option = "ml_t1p_inner_witness"
  external execution : t Manager.t -> t Apron.Abstract0.t -> input list option = "ml_t1p_inner_execution"

  let bound_dimension man a dim =
    let ends = bounds man a (checked dim) in
    Apron.Interval.of_float ends.(0) ends.(1)

  let witness_dimension man a dim extreme = witness man a (checked dim) (extreme = Highest)

  let bound_variable man = at_variable bound_dimension man
  let witness_variable man = at_variable witness_dimension man
end

module Roundoff = struct
  external alloc : unit -> t Manager.t = "ml_t1p_manager_alloc_roundoff"
  external set_ulps : t Manager.t -> float -> unit = "ml_t1p_set_library_ulps"
  external bounds : t Manager.t -> bool -> t Apron.Abstract0.t -> int -> float array = "ml_t1p_roundoff_error"
  external is_stable : t Manager.t -> t Apron.Abstract0.t -> bool = "ml_t1p_roundoff_is_stable"
  external may_overflow : t Manager.t -> t Apron.Abstract0.t -> bool = "ml_t1p_roundoff_may_overflow"
  external declare : t Manager.t -> t Apron.Abstract0.t -> int -> Apron.Texpr0.typ -> unit = "ml_t1p_roundoff_declare"

  let manager_alloc () = call alloc ()
  let set_library_ulps man = call (set_ulps man)

  let error_dimension ?(same_path = false) man a dim =
    let ends = bounds man same_path a (checked dim) in
    Apron.Interval.of_float ends.(0) ends.(1)

  let error_variable ?same_path man = at_variable (error_dimension ?same_path) man
  let declare_dimension man a dim = declare man a (checked dim)
  let declare_variable man = at_variable declare_dimension man
end

let manager_is_t1p man = Manager.get_library man = "Taylor1+"

(* The type parameter is a phantom: all domains' managers and values have one representation. *)
let cast name man x =
  if manager_is_t1p man then Obj.magic x
  else failwith (Printf.sprintf "T1p.%s: the domain is %s, not Taylor1+" name (Manager.get_library man))

let manager_of_t1p = Obj.magic
let manager_to_t1p man = cast "manager_to_t1p" man man

module Abstract0 = struct
  let assign_function = call_at_level0 true
  let substitute_function = call_at_level0 false
  let is_t1p a = manager_is_t1p (Apron.Abstract0.manager a)
  let of_t1p = Obj.magic
  let to_t1p a = cast "Abstract0.to_t1p" (Apron.Abstract0.manager a) a
end

module Abstract1 = struct
  let assign_function = call_at_level1 true
  let substitute_function = call_at_level1 false
  let is_t1p a = manager_is_t1p (Apron.Abstract1.manager a)
  let of_t1p = Obj.magic
  let to_t1p a = cast "Abstract1.to_t1p" (Apron.Abstract1.manager a) a
end
