open Apron

let var = Var.of_string
let reals names = Environment.make [||] (Array.of_list (List.map var names))
let tree a text = Parser.texpr1_of_string (Abstract1.env a) text
let assign man name text a = Abstract1.assign_texpr man a (var name) (tree a text) None

let assume man texts a =
  Abstract1.meet_tcons_array man a (Parser.tcons1_of_lstring (Abstract1.env a) texts)

let unit_box man names =
  let env = reals names in
  let vars = Array.of_list (List.map var names) in
  Abstract1.of_box man env vars (Array.map (fun _ -> Interval.of_int 0 1) vars)

(* The range holds [low, high], and exceeds it by rounding at most. *)
let is_range range low high =
  Interval.is_leq (Interval.of_float low high) range
  && Interval.is_leq range (Interval.of_float (low -. 1e-9) (high +. 1e-9))

let spans man a text = is_range (Abstract1.bound_texpr man a (tree a text))
let segment man = unit_box man [ "x"; "y" ] |> assign man "y" "2 * x + 1"

let refuses man cause f =
  match f () with
  | _ -> false
  | exception Manager.Error { exn; msg; _ } ->
      T1p.clear_error man;
      exn = Manager.Exc_invalid_argument && List.mem cause (String.split_on_char ' ' msg)

let named_variables man =
  let a = segment man in
  assert (is_range (Abstract1.bound_variable man a (var "y")) 1. 3.);
  assert (spans man a "y - 2 * x" 1. 1.);
  assert (spans man (assume man [ "y <= 2" ] a) "x" 0. 0.5);
  assert (Abstract1.is_bottom man (assume man [ "y > 3" ] a));
  assert (Abstract1.sat_lincons man a (Parser.lincons1_of_string (Abstract1.env a) "y = 2x + 1"))

(* The unary operators are those whose numbers differ between versions of APRON. *)
let parsed_expressions man =
  let a = unit_box man [ "x" ] in
  assert (spans man a "-(x) + x" 0. 0.);
  assert (spans man a "sqrt (4 * x)" 0. 2.);
  assert (spans man a "cast_i,0 (x / 2 + 9/4)" 2. 2.);
  assert (spans man a "x * x - x" (-0.25) 0.);
  assert (spans man a "7 /_i,0 2" 3. 3.);
  assert (spans man (assign man "x" "1/3" a) "3 * x" 1. 1.)

let change_environment man =
  let env = Environment.make [| var "i" |] [| var "a"; var "x"; var "y" |] in
  let grown = Abstract1.change_environment man (segment man) env false in
  assert (spans man grown "y - 2 * x" 1. 1.);
  assert (Abstract1.is_variable_unconstrained man grown (var "a"));
  let moved = Abstract1.change_environment man grown (reals [ "b"; "y" ]) true in
  assert (spans man moved "y" 1. 3. && spans man moved "b" 0. 0.)

let unify man =
  let other = unit_box man [ "y"; "z" ] |> assign man "y" "2 * z" in
  let both = Abstract1.unify man (segment man) other in
  assert (spans man both "y" 1. 2. && spans man both "z - x" 0.5 0.5)

let rename_array man =
  let renamed = Abstract1.rename_array man (segment man) [| var "x"; var "y" |] [| var "q"; var "p" |] in
  assert (spans man renamed "p - 2 * q" 1. 1.)

let scalars () =
  let man = T1p.manager_alloc () in
  let highest kind =
    T1p.set_scalars man kind;
    (Abstract1.bound_variable man (segment man) (var "y")).sup
  in
  assert (match highest Rationals with Mpqf q -> Mpqf.to_string q = "3" | _ -> false);
  assert (match highest Mpfr_floats with Mpfrf f -> Mpfrf.to_float f = 3. | _ -> false);
  assert (highest Floats = Float 3.)

let marshal man =
  let a = assume man [ "x <= 1/2" ] (segment man) in
  Manager.set_deserialize man;
  let loaded : T1p.t Abstract0.t = Marshal.from_string (Marshal.to_string (Abstract1.abstract0 a) []) 0 in
  let b = { Abstract1.abstract0 = loaded; env = Abstract1.env a } in
  assert (Abstract1.is_eq man a b && spans man b "y - 2 * x" 1. 1. && spans man b "y" 1. 2.)

let garbage_collection man =
  let base = segment man in
  let shifted i = assign man "y" (Printf.sprintf "y + %d" i) (assume man [ "x + y <= 3" ] base) in
  let survivors = Array.make 10 base in
  for i = 0 to 1999 do
    survivors.(i mod 10) <- Abstract1.join man (shifted i) (shifted i);
    if i mod 250 = 0 then Gc.compact ()
  done;
  Array.iteri (fun i a -> assert (spans man a "y - 2 * x" (float (1991 + i)) (float (1991 + i)))) survivors

let errors man =
  let a = Abstract0.top man 0 2 in
  assert (refuses man "incompatible" (fun () -> Abstract0.bound_dimension man a 2));
  let not_a_number = Texpr0.cst (Coeff.s_of_float nan) in
  assert (refuses man "NaN" (fun () -> Abstract0.assign_texpr_array man a [| 0 |] [| not_a_number |] None));
  assert (refuses man "threads" (fun () -> T1p.set_threads man 0));
  assert (refuses man "negative:" (fun () -> T1p.set_block_size man (-1)));
  assert (Abstract0.is_top man a)

let flags man =
  let is_exact_after f =
    ignore (f (segment man));
    Manager.get_flag_exact man || Manager.get_flag_best man
  in
  assert (is_exact_after (Abstract1.copy man));
  assert (not (is_exact_after (assign man "y" "x * x")))

let sum_under_test man test sum high =
  assert (spans man (unit_box man [ "x"; "y"; "z" ] |> assume man [ test ]) sum 0. high)

let noise_domains () =
  let triangle man = sum_under_test man "x + y <= 1" "3 * x + 3 * y" in
  let wedge man = sum_under_test man "x + 2 * y + 3 * z <= 3" "2 * x + 4 * y + 6 * z" in
  let octagons = T1p.manager_alloc_with_noise (Oct.manager_alloc ()) in
  let polyhedra = T1p.manager_alloc_with_noise (Polka.manager_alloc_loose ()) in
  (* Nothing in OCaml refers to the noise managers any more. *)
  Gc.compact ();
  triangle octagons 3.;
  triangle polyhedra 3.;
  wedge polyhedra 6.;
  T1p.set_block_size polyhedra 2;
  (* A block that is too large for the manager goes to the built-in linear programs. *)
  wedge polyhedra 6.

let values_outlive_their_manager () =
  let values = List.init 200 (fun _ -> segment (T1p.manager_alloc_with_noise (Oct.manager_alloc ()))) in
  Gc.compact ();
  let man = T1p.manager_alloc () in
  List.iter (fun a -> assert (spans man a "y - 2 * x" 1. 1.)) values

let options () =
  let man = T1p.manager_alloc () in
  let algorithm () = (Manager.get_funopt man Manager.Funid_join).algorithm in
  List.iter
    (fun (effort, sign) ->
      T1p.set_effort man effort;
      assert (compare (algorithm ()) 0 = sign))
    T1p.[ (Fastest, -1); (Best, 1); (Default, 0) ];
  T1p.set_threads man 2;
  List.iter
    (fun join ->
      T1p.set_join man join;
      let a = segment man in
      assert (spans man (Abstract1.join man a (assign man "y" "y + 1" a)) "y - 2 * x" 1. 2.))
    T1p.[ Auto; Linear; Optimal; Nabla; Equal ];
  let size_of_long_sum () =
    let names = List.init 40 (Printf.sprintf "v%d") in
    Abstract1.size man (unit_box man names |> assign man "v0" (String.concat " + " names))
  in
  let unlimited = size_of_long_sum () in
  T1p.set_symbol_budget man 16;
  assert (size_of_long_sum () < unlimited)

let inner_ranges () =
  let open T1p.Inner in
  let man = T1p.manager_alloc () in
  let program () = unit_box man [ "x"; "y"; "z" ] |> assign man "z" "x * x - 2 * y" in
  let untracked = program () in
  track man true;
  assert (Interval.is_bottom (bound_variable man untracked (var "z")));
  assert (witness_variable man untracked (var "z") Highest = None);
  let first = input_count man in
  let a = program () in
  let range = bound_variable man a (var "z") in
  assert (Interval.is_leq (Interval.of_float (-1.999) 0.999) range && Interval.is_leq range (Interval.of_int (-2) 1));
  let replay extreme =
    let inputs = Option.get (witness_variable man a (var "z") extreme) in
    let value i = (List.find (fun input -> input.number = first + i) inputs).value in
    (value 0 *. value 0) -. (2. *. value 1)
  in
  assert (replay Lowest <= -1.999 && replay Highest >= 0.999);
  assert (execution man (Abstract1.abstract0 (assume man [ "z >= 1/2" ] a)) <> None);
  assert (execution man (Abstract1.abstract0 (assume man [ "z >= 2" ] a)) = None);
  assert (refuses man "variable" (fun () -> bound_variable man a (var "w")));
  List.iter
    (fun dim ->
      assert (refuses man "dimension" (fun () -> bound_dimension man (Abstract1.abstract0 a) dim));
      assert (refuses man "dimension" (fun () -> witness_dimension man (Abstract1.abstract0 a) dim Lowest)))
    [ 3; -1; 1 lsl 32 ]

let roundoff () =
  let open T1p.Roundoff in
  let man = manager_alloc () in
  Manager.set_deserialize man;
  let is_error ?same_path a name size = Interval.equal (error_variable ?same_path man a (var name)) (Interval.of_float (-.size) size) in
  let inputs = unit_box man [ "x"; "y"; "z" ] in
  let a = assign man "y" "x +_f,n 1" inputs in
  assert (is_error a "x" 0. && is_error a "y" (ldexp 1. (-24)));
  assert (is_error (Marshal.from_string (Marshal.to_string (Abstract1.abstract0 a) []) 0 |> fun abstract0 -> { a with abstract0 }) "y" (ldexp 1. (-24)));
  let branch test value = assume man [ test ] a |> assign man "z" value in
  let merged = Abstract1.join man (branch "y >= 3/2" "1") (branch "y < 3/2" "0") in
  assert (is_stable man (Abstract1.abstract0 a) && not (is_stable man (Abstract1.abstract0 merged)));
  assert (is_error merged "z" 1. && is_error ~same_path:true merged "z" 0.);
  assert (may_overflow man (Abstract1.abstract0 (assign man "z" "y /_f,n x" a)));
  declare_variable man inputs (var "x") Texpr0.Single;
  assert (is_error (assign man "y" "x *_f,n 4" inputs) "y" 0.);
  assert (refuses man "ulps," (fun () -> set_library_ulps man 0.1));
  assert (refuses man "dimension" (fun () -> error_dimension man (Abstract1.abstract0 a) 3))

let casts () =
  let man = T1p.manager_alloc () and boxes = Box.manager_alloc () in
  let ours = T1p.Abstract1.of_t1p (segment man) and theirs = segment boxes in
  let fails f = match f () with _ -> false | exception Failure _ -> true in
  assert (T1p.manager_is_t1p (T1p.manager_to_t1p (T1p.manager_of_t1p man)) && not (T1p.manager_is_t1p boxes));
  assert (T1p.Abstract1.is_t1p ours && not (T1p.Abstract1.is_t1p theirs));
  assert (spans man (T1p.Abstract1.to_t1p ours) "y" 1. 3.);
  assert (T1p.Abstract0.(is_t1p (to_t1p (of_t1p (Abstract0.top man 1 1)))));
  assert (fails (fun () -> T1p.manager_to_t1p boxes) && fails (fun () -> T1p.Abstract1.to_t1p theirs));
  assert (fails (fun () -> T1p.Abstract0.to_t1p (Abstract1.abstract0 theirs)))

let functions man =
  let a = unit_box man [ "x"; "y" ] in
  let call name target texts a = T1p.Abstract1.assign_function man a (var target) name (List.map (tree a) texts) in
  assert (spans man (call "exp2" "y" [ "3 * x" ] a) "y" 1. 8.);
  assert (spans man (call "max" "y" [ "x + 1"; "x" ] a) "y - x" 1. 1.);
  assert (spans man (call "fma" "y" [ "x"; "2"; "-(x)" ] a) "y - x" 0. 0.);
  let narrow = Parser.texpr1_of_string (reals [ "y" ]) "y - 2" in
  assert (spans man (T1p.Abstract1.assign_function man a (var "x") "abs" [ narrow ]) "x + y" 2. 2.);
  assert (spans man (T1p.Abstract1.substitute_function man a (var "x") "log2" [ tree a "x" ]) "x" 1. 2.);
  let b = T1p.Abstract0.assign_function man (Abstract0.top man 0 1) 0 "sin" [ Texpr0.dim 0 ] in
  Gc.full_major ();
  assert (is_range (Abstract0.bound_dimension man b 0) (-1.) 1.);
  assert (is_range (Abstract0.bound_dimension man (T1p.Abstract0.substitute_function man b 0 "log2" [ Texpr0.dim 0 ]) 0) 0.5 2.);
  assert (refuses man "named" (fun () -> call "sine" "y" [ "x" ] a));
  assert (refuses man "named" (fun () -> call "sin\000e" "y" [ "x" ] a));
  assert (refuses man "arguments," (fun () -> call "max" "y" [] a));
  assert (refuses man "argument," (fun () -> call "sin" "y" [ "x"; "x"; "x"; "x" ] a));
  assert (refuses man "unknown" (fun () -> call "sin" "z" [ "x" ] a));
  assert (refuses man "range:" (fun () -> T1p.Abstract0.assign_function man b 1 "sin" [ Texpr0.dim 0 ]));
  let stranger = Parser.texpr1_of_string (reals [ "z" ]) "z" in
  assert (refuses man "environment" (fun () -> T1p.Abstract1.assign_function man a (var "x") "sin" [ stranger ]))

let managers =
  [
    ("intervals", T1p.manager_alloc);
    ("Oct", fun () -> T1p.manager_alloc_with_noise (Oct.manager_alloc ()));
    ("Polka", fun () -> T1p.manager_alloc_with_noise (Polka.manager_alloc_strict ()));
  ]

let over_every_noise (name, test) =
  List.map (fun (noise, alloc) -> (name ^ " over " ^ noise, fun () -> test (alloc ()))) managers

let tests =
  List.concat
    (List.map over_every_noise
       [
         ("named variables", named_variables);
         ("parsed expressions", parsed_expressions);
         ("change_environment", change_environment);
         ("unify", unify);
         ("rename_array", rename_array);
         ("Marshal", marshal);
         ("garbage collection", garbage_collection);
         ("errors", errors);
         ("flags", flags);
         ("functions", functions);
       ])
  @ [
      ("noise domains", noise_domains);
      ("values outlive their manager", values_outlive_their_manager);
      ("options", options);
      ("scalars", scalars);
      ("inner ranges", inner_ranges);
      ("round-off", roundoff);
      ("casts", casts);
    ]

let passes (name, test) =
  match test () with
  | () -> true
  | exception e ->
      let cause = match e with Manager.Error log -> log.msg | e -> Printexc.to_string e in
      Printf.printf "FAILED %s: %s\n%!" name cause;
      false

let () =
  let passed, failed = List.partition passes tests in
  Printf.printf "OCaml: %d passed, %d failed\n" (List.length passed) (List.length failed);
  exit (min 1 (List.length failed))
