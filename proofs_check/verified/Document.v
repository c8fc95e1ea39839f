(** How a JSON document is read. These definitions say what the theorems are about, and are also the code that runs.
    A missing or unknown field, a value of the wrong kind and a bad number are rejected here.
    Claims.v says what [lookup], [search], [mapped] and [count_of] are. *)

From Verified Require Export Lookups.

(** A number keeps its spelling. *)
Inductive json :=
| Null | Boolean (b : bool) | Number (spelling : string) | Text (s : string)
| Array (items : list json) | Object (fields : list (id * json)).

(** Each {} of a wording stands for the next of the words, and after those, of the figures. *)
Inductive result (A : Type) :=
| Ok (a : A)
| Rejected (wording : string) (words : list string) (figures : list Q)
| PastLimit (place what : string).
Arguments Ok {A}. Arguments Rejected {A}. Arguments PastLimit {A}.

Definition bind {A B} (r : result A) (next : A -> result B) :=
  match r with Ok a => next a | Rejected w s q => Rejected w s q | PastLimit p w => PastLimit p w end.
Notation "x <- r ;; next" := (bind r (fun x => next)) (at level 100, r at next level, right associativity).
Notation "r ;; next" := (bind r (fun _ : unit => next)) (at level 100, right associativity).
Notation "'require' b 'else' r" := (if b then Ok tt else r) (at level 99, b at level 98, r at level 98).

Fixpoint read_all {A B} (read : A -> result B) l done : result (list B) :=
  match l with [] => Ok (rev' done) | x :: r => y <- read x ;; read_all read r (y :: done) end.
Fixpoint every {A} (l : list A) (test : A -> result unit) : result unit :=
  match l with [] => Ok tt | x :: r => test x ;; every r test end.

(** * Text is UTF-8. Numbers are integers, decimals with an optional exponent, or p/q, with any white space around. *)

Section Text.
  Local Open Scope Z_scope.
  Local Open Scope char_scope.
  Notation letters := list_ascii_of_string.
  Definition bytes := map ascii_of_N.

  Fixpoint after prefix (s : list ascii) :=
    match prefix, s with
    | [], _ => Some s
    | c :: p, d :: r => if Ascii.eqb c d then after p r else None
    | _, [] => None
    end.
  Definition between low high c := Ascii.leb low c && Ascii.leb c high.

  Definition white_space := map bytes (
    map (fun c => [c]) [9; 10; 11; 12; 13; 28; 29; 30; 31; 32] ++ [[194; 133]; [194; 160]; [225; 154; 128]] ++
    map (fun c => [226; 128; c]) [128; 129; 130; 131; 132; 133; 134; 135; 136; 137; 138; 168; 169; 175] ++
    [[226; 129; 159]; [227; 128; 128]])%N.
  (** [s] without its leading white space. [fuel] is any list that is no shorter. *)
  Fixpoint skip_space (fuel s : list ascii) :=
    match fuel, s with
    | _ :: more, c :: _ => if between "!" "~" c then s else
      match flat_map (fun w => match after w s with Some r => [r] | None => [] end) white_space with
      | r :: _ => skip_space more r
      | [] => s
      end
    | _, _ => s
    end.
  Definition blank s := match skip_space s s with [] => true | _ => false end.
  Definition characters s := fold_left (fun n c => if between "128" "191" c then n else n + 1) s 0.
  Fixpoint has_surrogate s :=
    match s with c :: (d :: _) as r => Ascii.eqb c "237" && Ascii.leb "160" d || has_surrogate r | _ => false end.

  Definition decimal_digits := combine (letters "0123456789") (map Z.of_nat (seq 0 10)).
  Definition ten := 10.
  Definition word := 10 ^ 17.
  Definition max_length := 200000.

  (** Reads digits on from the number high·scale + low. Gives that number, the count of digits, and the rest. *)
  Fixpoint digits_from high scale low n s : Z * Z * list ascii :=
    match s with
    | c :: r =>
      match find (fun d => Ascii.eqb c (fst d)) decimal_digits with
      | Some (_, d) => if (scale <? word)%Z then digits_from high (ten * scale) (ten * low + d) (n + 1) r
                       else digits_from (high * scale + low) ten d (n + 1) r
      | None => (high * scale + low, n, s)
      end
    | [] => (high * scale + low, n, s)
    end.
  Definition digits_after start := digits_from start 1 0 0.
  Definition signed s :=
    match after ["-"] s, after ["+"] s with Some r, _ => (-1, r) | _, Some r => (1, r) | _, _ => (1, s) end.
  Local Close Scope char_scope.

  Definition is_integer spelling :=
    let '(_, n, rest) := digits_after 0 (snd (signed (letters spelling))) in (0 <? n) && blank rest.
  Definition is_unicode s := negb (has_surrogate (letters s)).

  Definition bad {A} place s : result A :=
    Rejected "{}: {!r:.60} is not a number (an integer, a decimal or p/q)" [place; s] [].

  Definition read_spelling place spelling : result Q :=
    let last_digits r :=
      let '(x, n, rest) := digits_after 0 r in if (0 <? n) && blank rest then Ok (x, n) else bad place spelling in
    let s := letters spelling in
    require characters s <=? max_length else PastLimit place "a number is past the limit of 200,000 characters" ;;
    let (sign, body) := signed (skip_space s s) in
    let '(whole, n, rest) := digits_after 0 body in
    match after ["/"%char] rest with
    | Some r =>
      q <- last_digits r ;;
      if (0 <? n) && (0 <? fst q) then Ok (sign * whole # Z.to_pos (fst q)) else bad place spelling
    | None =>
      let '(top, places, rest) :=
        match after ["."%char] rest with Some r => digits_after whole r | None => (whole, 0, rest) end in
      if n + places =? 0 then bad place spelling else
      exponent <- match after ["e"%char] rest, after ["E"%char] rest with
        | Some r, _ | _, Some r =>
          let (direction, unsigned) := signed r in e <- last_digits unsigned ;;
          require (count_of r - count_of unsigned + snd e <=? 20) && (fst e <=? 10000)
          else PastLimit place "an exponent is past the limit of 10,000" ;;
          Ok (direction * fst e)
        | _, _ => if blank rest then Ok 0 else bad place spelling
        end ;;
      Ok (inject_Z (sign * top) * inject_Z ten ^ (exponent - places))%Q
    end.

  Definition is_whole (x : Q) := Qnum x mod Zpos (Qden x) =? 0.
End Text.

(** * Values. [place] is only for messages. *)

Definition expected {A} place kind : result A := Rejected "{}: expected {}" [place; kind] [].

Definition number place v :=
  match v with Number s | Text s => read_spelling place s | _ => expected place "a number" end.
Definition text place v : result string := match v with Text s => Ok s | _ => expected place "text" end.

(** An instance's id is Unicode text that is not empty. An integer stands for its digits. *)
Definition name place v : result id :=
  match v with
  | Text s => if negb (s =? "") && is_unicode s then Ok s
              else Rejected "{}: the id {!r:.60} is empty or not Unicode" [place; s] []
  | Number s => if is_integer s then Ok s else expected place "an id"
  | _ => expected place "an id"
  end.
Definition object place v := match v with Object l => Ok l | _ => expected place "an object" end.
Definition list_of {A} (read : json -> result A) place v :=
  match v with Array l => read_all read l [] | _ => expected place "a list" end.
Definition table_of {A} (read : string -> json -> result A) place v :=
  l <- object place v ;; read_all (fun e => x <- read place (snd e) ;; Ok (fst e, x)) l [].
Definition one_of names place v :=
  s <- text place v ;; if existsb (String.eqb s) names then Ok s else Rejected "{}: {!r} is unknown" [place; s] [].

(** An object with the [required] fields and no others but the [optional], which are 1 where they are absent. *)
Definition record place required optional v : result (id -> json) :=
  l <- object place v ;;
  every required (fun k => require existsb (fun e => k =? fst e) l
                           else Rejected "{}: the field {!r} is missing" [place; k] []) ;;
  every l (fun e => require existsb (String.eqb (fst e)) required || existsb (String.eqb (fst e)) optional
                    else Rejected "{}: the field {!r} does not belong here" [place; fst e] []) ;;
  Ok (search (Number "1") l).

(** * kstage.run/1. An edge of a matching instance is read as a configuration that offers one unit at the weight. *)

Record offer := { offer_price : Q; offer_amount : Q }.
Definition configuration := list (id * offer).
Record arrival := { copies : Q; choices : list (id * configuration) }.
Record market := { is_matching : bool; capacities : list (id * Q); batches : list (list (id * arrival)) }.
Definition allocation := list (id * list (id * Q)).

Record promise := { digits : positive; gaps : list Q; thresholds : list (id * Q); factor : Q }.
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
  Ok {| is_matching := matching; capacities := mapped fst vertices; batches := l |}.

Definition read_promise (field : id -> json) :=
  d <- number "digits" (field "digits") ;;
  require Qle_bool d 2000 else PastLimit "digits" "the number is past the limit of 2,000" ;;
  require is_whole d && Qle_bool 1 d else expected "digits" "a whole number of at least 1" ;;
  l <- list_of (number "gaps") "gaps" (field "gaps") ;;
  theta <- table_of number "thresholds" (field "thresholds") ;;
  g <- number "guarantee" (field "guarantee") ;;
  Ok (Some {| digits := Z.to_pos (Qnum d / Zpos (Qden d)); gaps := l; thresholds := theta; factor := g |}).

(** The policy's name and the seed are labels. Only a fractional run of "regularized" promises anything. *)
Definition read_run v :=
  top <- object "the run" v ;;
  policy <- text "policy" (search Null top "policy") ;;
  require negb (policy =? "") else expected "policy" "a name" ;;
  let integral := match search Null top "integral" with Boolean true => true | _ => false end in
  let promised := (policy =? "regularized") && negb integral in
  let always := ["format"; "policy"; "instance"; "allocation"; "value"; "offline"; "ratio"] in
  let more := if promised then ["digits"; "gaps"; "thresholds"; "guarantee"]
              else if integral then ["integral"] else [] in
  field <- record "the run" (always ++ more) (if promised then ["padding"] else ["padding"; "seed"]) v ;;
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
  P <- (if promised then read_promise field else Ok None) ;;
  Ok {| its_market := M; its_allocation := z; its_value := earned; its_ratio := ratio; is_integral := integral;
        offline_allocation := z'; offline_thresholds := theta; its_optimum := most; its_promise := P |}.

(** * kstage.lp/1 *)

Definition vector := list (id * Q).
Record limits := { least : option Q; most : option Q }.
Record variable := { cost : Q; bounds : limits }.
Record row := { terms : vector; range : limits }.
Record program := { maximise : bool; constant : Q; variables : list (id * variable); rows : list (id * row) }.
Inductive evidence :=
| Optimal (best : Q) (point duals : vector) | Infeasible (witness : vector) | Unbounded (point ray : vector).

Definition read_variable v :=
  let bound place v := match v with Null => Ok None | _ => x <- number place v ;; Ok (Some x) end in
  field <- record "a variable" ["id"; "cost"; "lower"; "upper"] [] v ;;
  x <- text "variables" (field "id") ;; c <- number "cost" (field "cost") ;;
  low <- bound "lower" (field "lower") ;; high <- bound "upper" (field "upper") ;;
  Ok (x, {| cost := c; bounds := {| least := low; most := high |} |}).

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
  Ok {| maximise := sense =? "max"; constant := c; variables := xs; rows := rs |}.

Definition read_lp v :=
  top <- object "the certificate" v ;;
  status <- one_of ["optimal"; "infeasible"; "unbounded"] "status" (search Null top "status") ;;
  let more := if status =? "optimal" then ["value"; "values"; "duals"]
              else if status =? "infeasible" then ["witness"] else ["values"; "ray"] in
  field <- record "the certificate" (["format"; "program"; "status"] ++ more) ["padding"] v ;;
  _format <- one_of ["kstage.lp/1"] "format" (field "format") ;;
  P <- read_program (field "program") ;;
  let vector key := table_of number key (field key) in
  if status =? "optimal" then
    best <- number "value" (field "value") ;; x <- vector "values" ;; y <- vector "duals" ;; Ok (P, Optimal best x y)
  else if status =? "infeasible" then y <- vector "witness" ;; Ok (P, Infeasible y)
  else x <- vector "values" ;; d <- vector "ray" ;; Ok (P, Unbounded x d).

Inductive certificate := Run (R : run_document) | Lp (P : program) (E : evidence).

Definition read_certificate v :=
  top <- object "the certificate" v ;;
  padding <- text "padding" (search (Text "") top "padding") ;;
  require forallb (Ascii.eqb " ") (list_ascii_of_string padding) else expected "padding" "nothing but spaces" ;;
  format <- one_of ["kstage.run/1"; "kstage.lp/1"] "format" (search Null top "format") ;;
  if format =? "kstage.run/1" then R <- read_run v ;; Ok (Run R) else PE <- read_lp v ;; Ok (Lp (fst PE) (snd PE)).
