(* A forward analyzer for a tiny language. It works in any APRON domain. *)
open Apron

type statement =
  | Assign of string * string
  | If of string * statement list * string * statement list  (** each branch after its test *)
  | Loop of statement list  (** runs any number of times *)

let rec run man state program = List.fold_left (step man) state program

and step man state statement =
  let env = Abstract1.env state in
  let assume test = Abstract1.meet_tcons_array man state (Parser.tcons1_of_lstring env [ test ]) in
  match statement with
  | Assign (name, text) ->
      Abstract1.assign_texpr man state (Var.of_string name) (Parser.texpr1_of_string env text) None
  | If (holds, yes, fails, no) -> Abstract1.join man (run man (assume holds) yes) (run man (assume fails) no)
  | Loop body ->
      let rec iterate head =
        let next = Abstract1.join man state (run man head body) in
        if Abstract1.is_leq man next head then next
        else iterate (Abstract1.widening man head (Abstract1.join man head next))
      in
      iterate state

(* Two tanks fill together, by one of two valves at each step. Their difference stays 1. *)
let tanks =
  let fill amount = [ Assign ("a", "a + " ^ amount); Assign ("b", "b + " ^ amount) ] in
  [
    Assign ("a", "[0; 1]");
    Assign ("b", "a + 1");
    Loop [ Assign ("flow", "[0; 2]"); If ("flow <= 1", fill "flow", "flow > 1", fill "1") ];
    Assign ("gap", "b - a");
  ]

let proves_small_gap man =
  let env = Environment.make [||] (Array.map Var.of_string [| "a"; "b"; "flow"; "gap" |]) in
  let final = run man (Abstract1.top man env) tanks in
  Abstract1.sat_interval man final (Var.of_string "gap") (Interval.of_float 0.99 1.01)

let () =
  Printf.printf "Taylor1+ proves that the gap is within 1%% of 1: %b\n" (proves_small_gap (T1p.manager_alloc ()));
  Printf.printf "Boxes prove it: %b\n" (proves_small_gap (Box.manager_alloc ()))
