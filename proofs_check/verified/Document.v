(** How each kind of certificate is read from JSON. These definitions say what the theorems are about, and are also
    the code that runs. A missing or unknown field, a value of the wrong kind and a bad number are rejected here. *)

From Verified Require Export Text.
Local Open Scope Q_scope.

(** * kstage.run/1. An edge of a matching instance is read as a configuration that offers one unit at the weight. *)

Record offer := { offer_price : Q; offer_amount : Q }.
Definition configuration := list (id * offer).
Record arrival := { copies : Q; choices : list (id * configuration) }.
Record market := { of_matching : bool; capacities : list (id * Q); batches : list (list (id * arrival)) }.
Definition allocation := list (id * list (id * Q)).

(** A stage has thresholds if it is greedy. Only the paper's schedule has a guarantee, and has no text. *)
Record promise := {
  digits : positive;  gaps : list Q;  its_text : string;  its_schedule : schedule;
  thresholds : list (option (list (id * Q)));  its_guarantee : option Q }.
Record run_document := {
  its_market : market;  its_allocation : allocation;  its_value : Q;  its_ratio : Q;  is_integral : bool;
  offline_allocation : allocation;  offline_thresholds : list (id * Q);  its_optimum : Q;
  its_promise : option promise }.   (* None for a baseline and for an integral run *)

Definition read_vertex (matching : bool) v :=
  field <- record "an offline vertex" ["id"] (if matching then ["capacity"; "weight"] else ["capacity"]) v ;;
  j <- name "offline" (field "id") ;; n <- number "capacity" (field "capacity") ;;
  w <- number "weight" (field "weight") ;;
  require Qle_bool 0 w else Rejected "the weight of {!r} is negative" [j] [] ;;
  Ok ((j, n), (j, w)).

Definition read_edge (weight : id -> Q) v : result (id * configuration) :=
  j <- name "neighbors" v ;; Ok (j, [(j, {| offer_price := weight j; offer_amount := 1 |})]).

Definition read_offer v :=
  field <- record "an offer" ["to"; "price"] ["amount"] v ;;
  j <- name "to" (field "to") ;; p <- number "price" (field "price") ;; a <- number "amount" (field "amount") ;;
  Ok (j, {| offer_price := p; offer_amount := a |}).

Definition read_configuration v : result (id * configuration) :=
  field <- record "a configuration" ["id"; "offers"] [] v ;;
  c <- name "a configuration" (field "id") ;; offers <- list_of read_offer "offers" (field "offers") ;; Ok (c, offers).

Definition read_arrival key read_choice v :=
  field <- record "an arrival" ["id"; key] ["count"] v ;;
  i <- name "an arrival" (field "id") ;; b <- number "count" (field "count") ;;
  l <- list_of read_choice key (field key) ;;
  Ok (i, {| copies := b; choices := l |}).

Definition read_market v :=
  field <- record "instance" ["model"; "offline"; "stages"] ["format"] v ;;
  given <- object "instance" v ;;
  _format <- one_of ["kstage.instance/1"] "instance format" (search (Text "kstage.instance/1") given "format") ;;
  model <- one_of ["matching"; "configuration"] "model" (field "model") ;;
  let matching := model =? "matching" in
  vertices <- list_of (read_vertex matching) "offline" (field "offline") ;;
  let read := if matching then read_arrival "neighbors" (read_edge (lookup 0 (mapped snd vertices)))
              else read_arrival "configurations" read_configuration in
  l <- list_of (list_of read "a batch") "stages" (field "stages") ;;
  require (count_of l <=? 10000)%Z else PastLimit "stages" "their number is past the limit of 10,000" ;;
  Ok {| of_matching := matching; capacities := mapped fst vertices; batches := l |}.

Definition read_promise (field : id -> json) (scheduled : bool) K :=
  d <- read_whole "digits" 2000 (field "digits") ;;
  l <- list_of (number "gaps") "gaps" (field "gaps") ;;
  if scheduled then
    let of_stage v := match v with Null => Ok None | _ => t <- table_of number "thresholds" v ;; Ok (Some t) end in
    named <- read_schedule (field "regularizer") K ;;
    theta <- list_of of_stage "thresholds" (field "thresholds") ;;
    Ok (Some {| digits := d; gaps := l; its_text := fst named; its_schedule := snd named;
                thresholds := theta; its_guarantee := None |})
  else
    theta <- table_of number "thresholds" (field "thresholds") ;;
    g <- number "guarantee" (field "guarantee") ;;
    Ok (Some {| digits := d; gaps := l; its_text := "paper"; its_schedule := paper K (Z.of_nat K);
                thresholds := repeat None (K - 1) ++ [Some theta]; its_guarantee := Some g |}).

(** The policy's name and the seed are labels. Only a fractional run of "regularized" promises anything. *)
Definition read_run v :=
  top <- object "the run" v ;;
  policy <- text "policy" (search Null top "policy") ;;
  require negb (policy =? "") else expected "policy" "a name" ;;
  let integral := match search Null top "integral" with Boolean true => true | _ => false end in
  let promised := (policy =? "regularized") && negb integral in
  let always := ["format"; "policy"; "instance"; "allocation"; "value"; "offline"; "ratio"] in
  let scheduled := existsb (fun e => fst e =? "regularizer") top in
  let more := if promised then ["digits"; "gaps"; "thresholds"; if scheduled then "regularizer" else "guarantee"]
              else if integral then ["integral"] else [] in
  field <- record "the run" (always ++ more) (if promised then [] else ["seed"]) v ;;
  seed <- number "seed" (field "seed") ;;
  require is_whole seed && Qle_bool 0 seed else expected "seed" "a whole number of at least 0" ;;
  _format <- one_of ["kstage.run/1"] "format" (field "format") ;;
  M <- read_market (field "instance") ;;
  z <- table_of (table_of number) "allocation" (field "allocation") ;;
  earned <- number "value" (field "value") ;; ratio <- number "ratio" (field "ratio") ;;
  best <- record "offline" ["allocation"; "thresholds"; "value"] [] (field "offline") ;;
  z' <- table_of (table_of number) "offline allocation" (best "allocation") ;;
  theta <- table_of number "offline thresholds" (best "thresholds") ;;
  most <- number "offline value" (best "value") ;;
  P <- (if promised then read_promise field scheduled (length (batches M)) else Ok None) ;;
  Ok {| its_market := M; its_allocation := z; its_value := earned; its_ratio := ratio; is_integral := integral;
        offline_allocation := z'; offline_thresholds := theta; its_optimum := most; its_promise := P |}.

(** * kstage.table/1 *)

Record ratio_row := {
  row_K : positive;  row_gamma : Q;  row_decimal : Q;  row_gain : Q;  row_lower : Q;  row_upper : Q;
  maximisers : list Q;  xi : list Q;  mu : Q }.

Definition read_ratio_row v :=
  field <- record "a row" ["K"; "gamma"; "decimal"; "gain"; "lower"; "upper"; "maximisers"; "xi"; "mu"] [] v ;;
  let one key := number key (field key) in let many key := list_of (number key) key (field key) in
  K <- read_whole "K" 10000 (field "K") ;; g <- one "gamma" ;; d <- one "decimal" ;; gain <- one "gain" ;;
  low <- one "lower" ;; high <- one "upper" ;; t <- many "maximisers" ;; x <- many "xi" ;; m <- one "mu" ;;
  Ok {| row_K := K; row_gamma := g; row_decimal := d; row_gain := gain; row_lower := low; row_upper := high;
        maximisers := t; xi := x; mu := m |}.

Definition read_table v :=
  field <- record "the table" ["format"; "rows"; "digits"] [] v ;;
  places <- read_whole "digits" 2000 (field "digits") ;;
  rows <- list_of read_ratio_row "rows" (field "rows") ;; Ok (places, rows).

(** * kstage.schedule-table/1. A row's schedule has an entry for each of its K stages. *)

Record schedule_row := {
  row_text : string;  row_schedule : schedule;  its_gamma : Q;  lower : Q;  upper : Q;
  cells : positive;  its_multipliers : list Q;  witness : run_document }.

Definition read_schedule_row v :=
  field <- record "a row" ["regularizer"; "K"; "gamma"; "lower"; "upper"; "cells"; "multipliers"; "witness"] [] v ;;
  let one key := number key (field key) in
  K <- read_whole "K" 100 (field "K") ;; named <- read_schedule (field "regularizer") (Pos.to_nat K) ;;
  g <- one "gamma" ;; low <- one "lower" ;; high <- one "upper" ;; n <- read_whole "cells" 65536 (field "cells") ;;
  a <- list_of (number "multipliers") "multipliers" (field "multipliers") ;; run <- read_run (field "witness") ;;
  Ok {| row_text := fst named; row_schedule := snd named; its_gamma := g; lower := low; upper := high;
        cells := n; its_multipliers := a; witness := run |}.

Definition read_schedule_table v :=
  field <- record "the table" ["format"; "rows"] [] v ;; list_of read_schedule_row "rows" (field "rows").

(** * kstage.lp/1 *)

Definition vector := list (id * Q).
Record limits := { least : option Q; most : option Q }.
Record variable := { unit_cost : Q; bounds : limits }.
Record row := { terms : vector; range : limits }.
Record program := { maximise : bool; offset : Q; variables : list (id * variable); rows : list (id * row) }.
Inductive evidence :=
| Optimal (best : Q) (point duals : vector) | Infeasible (weights : vector) | Unbounded (point ray : vector).

Definition read_variable v :=
  let bound place v := match v with Null => Ok None | _ => x <- number place v ;; Ok (Some x) end in
  field <- record "a variable" ["id"; "cost"; "lower"; "upper"] [] v ;;
  x <- text "variables" (field "id") ;; c <- number "cost" (field "cost") ;;
  low <- bound "lower" (field "lower") ;; high <- bound "upper" (field "upper") ;;
  Ok (x, {| unit_cost := c; bounds := {| least := low; most := high |} |}).

Definition read_row v :=
  field <- record "a row" ["id"; "terms"; "relation"; "limit"] [] v ;;
  r <- text "rows" (field "id") ;; l <- table_of number "terms" (field "terms") ;;
  relation <- one_of ["<="; ">="; "="] "relation" (field "relation") ;; b <- number "limit" (field "limit") ;;
  Ok (r, {| terms := l; range := {| least := if relation =? "<=" then None else Some b;
                                    most := if relation =? ">=" then None else Some b |} |}).

Definition read_program v :=
  field <- record "program" ["sense"; "constant"; "variables"; "rows"] [] v ;;
  sense <- one_of ["max"; "min"] "sense" (field "sense") ;; c <- number "constant" (field "constant") ;;
  xs <- list_of read_variable "variables" (field "variables") ;; rs <- list_of read_row "rows" (field "rows") ;;
  Ok {| maximise := sense =? "max"; offset := c; variables := xs; rows := rs |}.

Definition read_lp v :=
  top <- object "the certificate" v ;;
  status <- one_of ["optimal"; "infeasible"; "unbounded"] "status" (search Null top "status") ;;
  let more := if status =? "optimal" then ["value"; "values"; "duals"]
              else if status =? "infeasible" then ["witness"] else ["values"; "ray"] in
  field <- record "the certificate" (["format"; "program"; "status"] ++ more) [] v ;;
  _format <- one_of ["kstage.lp/1"] "format" (field "format") ;;
  P <- read_program (field "program") ;;
  let vector key := table_of number key (field key) in
  if status =? "optimal" then
    best <- number "value" (field "value") ;; x <- vector "values" ;; y <- vector "duals" ;; Ok (P, Optimal best x y)
  else if status =? "infeasible" then y <- vector "witness" ;; Ok (P, Infeasible y)
  else x <- vector "values" ;; d <- vector "ray" ;; Ok (P, Unbounded x d).

Inductive certificate :=
| Run (run : run_document) | Table (places : positive) (rows : list ratio_row)
| ScheduleTable (rows : list schedule_row) | Lp (P : program) (E : evidence).

(** Any certificate may have a field of spaces, "padding", which says nothing. *)
Definition read_certificate document :=
  top <- object "the certificate" document ;;
  padding <- text "padding" (search (Text "") top "padding") ;;
  require forallb (Ascii.eqb " ") (list_ascii_of_string padding) else expected "padding" "nothing but spaces" ;;
  let v := Object (filter (fun e => negb (fst e =? "padding")) top) in
  format <- text "format" (search Null top "format") ;;
  if format =? "kstage.run/1" then run <- read_run v ;; Ok (Run run)
  else if format =? "kstage.table/1" then table <- read_table v ;; Ok (Table (fst table) (snd table))
  else if format =? "kstage.schedule-table/1" then rows <- read_schedule_table v ;; Ok (ScheduleTable rows)
  else if format =? "kstage.lp/1" then PE <- read_lp v ;; Ok (Lp (fst PE) (snd PE))
  else PastLimit "format" "it is not that of a certificate".
