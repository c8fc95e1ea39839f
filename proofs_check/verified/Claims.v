(** What an accepted document establishes, to be read after Statements.v. Json.v, Text.v and Document.v turn JSON
    into the records used here. Theorems.v proves each statement under the same name; no other file needs reading. *)

From Verified Require Export Document.

(** What is used from Lookups.v. [lookup d l key] is the value paired with [key] in [l], or [d] if there is none. *)
Definition plain_meanings : Prop :=
  (forall A (d : A) l key, In (key, lookup d l key) l \/ ~ In key (map fst l) /\ lookup d l key = d) /\
  (forall A (d : A) l key, search d l key = lookup d l key) /\
  (forall A B (g : A -> B) l, mapped g l = map g l) /\ (forall A (l : list A), count_of l = Z.of_nat (length l)).

(** * Runs. Stages, arrivals, configurations and vertices are numbered in the document's order. *)

Definition nobody := ("", {| copies := 0; choices := [] |}).
Definition no_offer := {| offer_price := 0; offer_amount := 0 |}.

Section Market.
  Variable M : market.

  Definition vertex j := fst (item ("", 0%Q) (capacities M) j).
  Definition batch_at k := item [] (batches M) k.
  Definition arrival_at k i := item nobody (batch_at k) i.
  Definition choice_at k i c := item ("", []) (choices (snd (arrival_at k i))) c.
  Definition offer_at k i c j := lookup no_offer (snd (choice_at k i c)) (vertex j).

  Definition by_vertex (l : list (id * Q)) j : R := lookup 0%Q l (vertex j).
  Definition shares_of (z : allocation) : shares :=
    fun k i c => lookup 0%Q (lookup [] z (fst (arrival_at k i))) (fst (choice_at k i c)).
  Definition instance_of : instance := {|
    stages := length (batches M);  offline := length (capacities M);  capacity := by_vertex (capacities M);
    arrivals k := length (batch_at k);  count k i := copies (snd (arrival_at k i));
    configurations k i := length (choices (snd (arrival_at k i)));
    price k i c j := offer_price (offer_at k i c j);  amount k i c j := offer_amount (offer_at k i c j) |}.
  Let I := instance_of.
  Let K := stages I.

  (** No id is repeated or unknown, so the numbering leaves out nothing that the document says. *)
  Definition well_named : Prop := distinct (capacities M) /\ distinct (concat (batches M)) /\
    forall a, In a (concat (batches M)) ->
      distinct (choices (snd a)) /\ forall c, In c (choices (snd a)) -> some_of (snd c) (capacities M).

  Definition allowed (z : allocation) : Prop :=
    some_of z (concat (batches M)) /\
    (forall a, In a (concat (batches M)) -> some_of (lookup [] z (fst a)) (choices (snd a))) /\
    feasible I (shares_of z) /\
    (of_matching M = true -> forall j, j ∈ [offline I] ->
       ∑ k ∈ [K], batch_sum I k (fun i c => amount I k i c j * shares_of z k i c) <= capacity I j).

  (** The run [z] follows the schedule, each stage to within its gap. *)
  Definition follows (z : shares) (P : promise) : Prop :=
    let greedy := is_greedy (its_schedule P) in let g := regularizer (its_schedule P) in
    let claimed := item 0%Q (gaps P) in
    length (its_schedule P) = K /\ length (gaps P) = K /\ is_schedule greedy g K /\
    (exists G, has_integrals greedy g G K) /\
    forall k, k ∈ [K] ->
      claimed k * 10 ^ Pos.to_nat (digits P) <= value I z k /\ (greedy k = true -> claimed k = 0 :> R) /\
      forall G z', has_integrals greedy g G K -> feasible I z' ->
        schedule_objective G I (switch z k z') k <= schedule_objective G I z k + claimed k.

  (** A run of the paper's algorithm also names its guarantee. Its objective is then that of P^MCA_k. *)
  Definition guaranteed (z : shares) (opt factor : Q) (P : promise) : Prop :=
    let claimed := item 0%Q (gaps P) in
    (forall k z', k ∈ [K] -> feasible I z' -> objective I (switch z k z') k <= objective I z k + claimed k) /\
    factor = Gamma K :> R /\ Gamma K * opt <= value I z K + ∑ k ∈ [K], claimed k.
End Market.

Definition run_holds (run : run_document) : Prop :=
  let M := its_market run in let I := instance_of M in
  let z := shares_of M (its_allocation run) in let best := shares_of M (offline_allocation run) in
  well_named M /\ valid I /\ allowed M (its_allocation run) /\ allowed M (offline_allocation run) /\
  its_value run = value I z (stages I) :> R /\
  (exists x, is_maximum (fun zx => lp_feasible I (fst zx) (snd zx)) (fun zx => lp_value I (snd zx))
                        (best, x) (its_optimum run)) /\
  its_ratio run = (if equals (its_optimum run) 0 then 1 else its_value run / its_optimum run) :> R /\
  (is_integral run = true -> forall k i c, exists n, z k i c = IZR n) /\
  forall P, its_promise run = Some P ->
    follows M z P /\ forall factor, its_guarantee P = Some factor -> guaranteed M z (its_optimum run) factor P.

(** * Tables of Γ(K). That Γ(K) is the best competitive ratio is [algorithm_exists] with [theorem_3]. *)

(** [shown] is x rounded to that many places, with a tie going to the even neighbour. *)
Definition rounded (places : positive) (x shown : R) : Prop :=
  let unit := 10 ^ Pos.to_nat places in
  exists n, shown * unit = IZR n /\ Rabs (x * unit - IZR n) <= 1 / 2 /\
            (Rabs (x * unit - IZR n) = 1 / 2 -> Z.even n = true).

Definition ratio_row_holds places (r : ratio_row) : Prop :=
  let best := Gamma (Pos.to_nat (row_K r)) in
  row_gamma r = best :> R /\ row_lower r = best :> R /\ row_upper r = best :> R /\
  rounded places best (row_decimal r) /\ rounded places (best - (1 - 1 / exp 1)) (row_gain r).

(** * Tables of schedules. Runs with optimal stages exist, by [schedules_have_runs]. *)

Definition schedule_row_holds (r : schedule_row) : Prop :=
  let K := length (row_schedule r) in
  let greedy := is_greedy (row_schedule r) in let g := regularizer (row_schedule r) in
  its_gamma r = Gamma K :> R /\ is_schedule greedy g K /\ (exists G, has_integrals greedy g G K) /\
  (* The lower bound *)
  (forall G I z z' x', has_integrals greedy g G K -> valid I -> stages I = K -> optimal_stages G I z ->
     lp_feasible I z' x' -> lower r * lp_value I x' <= value I z K) /\
  (* The upper bound *)
  run_holds (witness r) /\ its_ratio (witness r) <= upper r /\ of_matching (its_market (witness r)) = true /\
  exists P, its_promise (witness r) = Some P /\ (50 <= digits P)%positive /\ length (its_schedule P) = K /\
    forall k, is_greedy (its_schedule P) k = greedy k /\ forall x, regularizer (its_schedule P) k x = g k x.

(** * Linear programs. A point gives each id a number. To minimise is to maximise the negated objective. *)

Definition activity (l : vector) (x : id -> R) := add_up (fun e : id * Q => snd e * x (fst e)) l.
Definition inside (L : limits) y :=
  (forall b : Q, least L = Some b -> b <= y) /\ (forall b : Q, most L = Some b -> y <= b).

Section Program.
  Variable P : program.

  Definition satisfies (x : id -> R) : Prop :=
    (forall v, In v (variables P) -> inside (bounds (snd v)) (x (fst v))) /\
    (forall r, In r (rows P) -> inside (range (snd r)) (activity (terms (snd r)) x)).
  Definition sign : Q := if maximise P then 1%Q else (-1)%Q.
  Definition merit x := sign * (offset P + add_up (fun v => unit_cost (snd v) * x (fst v)) (variables P)).

  Definition lp_holds (E : evidence) : Prop :=
    distinct (variables P) /\ distinct (rows P) /\ (forall r, In r (rows P) -> some_of (terms (snd r)) (variables P)) /\
    match E with
    | Optimal best point _ => is_maximum satisfies merit (lookup 0%Q point) (sign * best)
    | Infeasible _ => forall x, ~ satisfies x
    | Unbounded point _ => satisfies (lookup 0%Q point) /\ forall bound, exists x, satisfies x /\ bound < merit x
    end.
End Program.

(** * The theorems. [check] is the function that is extracted. *)

Section Checker.
  Variable check : json -> result certificate.

  Definition run_sound : Prop := forall document run,
    check document = Ok (Run run) -> read_certificate document = Ok (Run run) /\ run_holds run.

  Definition table_sound : Prop := forall document places rows,
    check document = Ok (Table places rows) ->
    read_certificate document = Ok (Table places rows) /\ Forall (ratio_row_holds places) rows.

  Definition schedule_table_sound : Prop := forall document rows,
    check document = Ok (ScheduleTable rows) ->
    read_certificate document = Ok (ScheduleTable rows) /\ Forall schedule_row_holds rows.

  Definition lp_sound : Prop := forall document P E,
    check document = Ok (Lp P E) -> read_certificate document = Ok (Lp P E) /\ lp_holds P E.
End Checker.
