(** Every definition and every statement, to be read beside Feng and Niazadeh's paper, in its order and under the
    numbers of the manuscript MS-RMA-21-02783. The journal's version may number them differently.
    A statement is a definition of the form "name : Prop". Theorems.v proves each under the same name, and no other
    file needs reading. Numbers are real, and indices count from 1.

    The paper takes every capacity n_j and every arrival's size b_i to be 1; here they are data. Where the paper says
    "the optimal solution", which need not be unique, the statement here holds for every optimal solution. *)

Require Export Reals Arith Bool List.
Require Import Permutation Relation_Operators.
Export ListNotations.
Open Scope R_scope.

(** * Notation. A ∑ reaches over a product, and stops at + or -. *)

Coercion INR : nat >-> R.
Fixpoint sum (n : nat) (g : nat -> R) : R := match n with O => 0 | S m => sum m g + g n end.
Fixpoint max_or_0 (n : nat) (g : nat -> R) : R := match n with O => 0 | S m => Rmax (max_or_0 m g) (g n) end.
Definition indicator (b : bool) : R := if b then 1 else 0.
Definition at_most (x y : R) : bool := if Rle_dec x y then true else false.
Definition equals (x y : R) : bool := at_most x y && at_most y x.

Notation "i ∈ [ n ]" := (1 <= i <= n)%nat (at level 70).
Notation "∑ i ∈ [ n ] , x" := (sum n (fun i => x)) (at level 45, i name, right associativity).

Definition is_maximum {A} (domain : A -> Prop) (g : A -> R) (point : A) (best : R) : Prop :=
  domain point /\ g point = best /\ forall a, domain a -> g a <= best.
Definition is_minimum {A} (domain : A -> Prop) (g : A -> R) (point : A) (least : R) : Prop :=
  domain point /\ g point = least /\ forall a, domain a -> least <= g a.

(** * Section 2.1. Vertex-weighted matching: stage k, its arrival i, offline vertex j. *)

Record graph := {
  batch_count : nat;  vertex_count : nat;  batch_size : nat -> nat;   (* K, |V| and |U_k| *)
  supply : nat -> R;                          (* n_j *)
  demand : nat -> nat -> R;                   (* b_i *)
  vertex_weight : nat -> R;                   (* w_j *)
  has_edge : nat -> nat -> nat -> bool }.     (* whether (i, j) is in E_k *)

Definition edge_values := nat -> nat -> R.    (* one stage's x_ij. Its values off the edges are never read. *)

Section Graph.
  Variable G : graph.

  Definition valid_graph : Prop := (1 <= batch_count G)%nat /\
    (forall j, j ∈ [vertex_count G] -> 0 < supply G j /\ 0 <= vertex_weight G j) /\
    forall k i, k ∈ [batch_count G] -> i ∈ [batch_size G k] -> 0 <= demand G k i.

  Definition is_edge k i j : Prop := i ∈ [batch_size G k] /\ j ∈ [vertex_count G] /\ has_edge G k i j = true.
  Definition out_of k (x : edge_values) i := ∑ j ∈ [vertex_count G], indicator (has_edge G k i j) * x i j.
  Definition into k (x : edge_values) j := ∑ i ∈ [batch_size G k], indicator (has_edge G k i j) * x i j.
  Definition serves_batch k (x : edge_values) : Prop :=
    (forall i j, is_edge k i j -> 0 <= x i j) /\ forall i, i ∈ [batch_size G k] -> out_of k x i <= demand G k i.

  (** y_j after k stages, the feasible set of the offline LP, and its objective. *)
  Definition degree (x : nat -> edge_values) k j := ∑ s ∈ [k], into s (x s) j.
  Definition is_matching (x : nat -> edge_values) : Prop := (forall k, k ∈ [batch_count G] -> serves_batch k (x k)) /\
    forall j, j ∈ [vertex_count G] -> degree x (batch_count G) j <= supply G j.
  Definition total_weight x := ∑ j ∈ [vertex_count G], vertex_weight G j * degree x (batch_count G) j.
End Graph.

(** * Section 2.2. Configuration allocation: stage k, its arrival i, her configuration c, offline vertex j.
    A configuration that offers j nothing has the amount 0 there. *)

Record instance := {
  stages : nat;  offline : nat;  arrivals : nat -> nat;  configurations : nat -> nat -> nat;
  capacity : nat -> R;                        (* n_j *)
  count : nat -> nat -> R;                    (* b_i *)
  price : nat -> nat -> nat -> nat -> R;      (* w_icj *)
  amount : nat -> nat -> nat -> nat -> R }.   (* ξ_icj *)

Definition shares := nat -> nat -> nat -> R.               (* z_ic *)
Definition impressions := nat -> nat -> nat -> nat -> R.   (* x_icj *)

Section Model.
  Variable I : instance.
  Let K := stages I.

  Definition each_arrival (P : nat -> nat -> Prop) := forall k, k ∈ [K] -> forall i, i ∈ [arrivals I k] -> P k i.
  Definition each_offer (P : nat -> nat -> nat -> nat -> Prop) :=
    each_arrival (fun k i => forall c, c ∈ [configurations I k i] -> forall j, j ∈ [offline I] -> P k i c j).
  Definition batch_sum k (g : nat -> nat -> R) := ∑ i ∈ [arrivals I k], ∑ c ∈ [configurations I k i], g i c.

  Definition valid : Prop :=
    (1 <= K)%nat /\ (forall j, j ∈ [offline I] -> 0 <= capacity I j) /\
    each_offer (fun k i c j => 0 <= price I k i c j /\ 0 <= amount I k i c j).
  Definition well_formed : Prop := valid /\ each_arrival (fun k i => 0 <= count I k i).

  Definition feasible (z : shares) : Prop := each_arrival (fun k i =>
    (forall c, c ∈ [configurations I k i] -> 0 <= z k i c) /\ ∑ c ∈ [configurations I k i], z k i c <= count I k i).

  (** The offline LP, PRIMAL-MCA. *)
  Definition lp_feasible (z : shares) (x : impressions) : Prop :=
    feasible z /\ each_offer (fun k i c j => 0 <= x k i c j <= amount I k i c j * z k i c) /\
    forall j, j ∈ [offline I] -> ∑ k ∈ [K], batch_sum k (fun i c => x k i c j) <= capacity I j.

  Definition lp_value (x : impressions) : R :=
    ∑ j ∈ [offline I], ∑ k ∈ [K], batch_sum k (fun i c => price I k i c j * x k i c j).

  (** [levels] is the instance's prices in increasing order. [integral p g] is ∫_0^p g(t) dt, for a g that
      is constant on each interval (lo, hi] between them, and beyond the last. *)
  Fixpoint insert (p : R) (l : list R) : list R :=
    match l with [] => [p] | q :: r => if Rlt_dec p q then p :: l else if Rlt_dec q p then q :: insert p r else l end.
  Definition gather n (g : nat -> list R) := flat_map g (seq 1 n).
  Definition levels : list R := fold_right insert []
    (gather K (fun k => gather (arrivals I k) (fun i => gather (configurations I k i) (fun c =>
     gather (offline I) (fun j => [price I k i c j]))))).
  Fixpoint area (lo : R) (l : list R) (p : R) (g : R -> R) : R :=
    match l with
    | [] => (p - Rmin lo p) * g (lo + 1)
    | hi :: r => (Rmin hi p - Rmin lo p) * g hi + area hi r p g
    end.
  Definition integral := area 0 levels.
  Definition top_price : R := fold_right Rmax 0 levels.

  Variable z : shares.

  Definition sent k j t :=
    batch_sum k (fun i c => amount I k i c j * z k i c * indicator (at_most t (price I k i c j))).

  (** The share of j that is held at price t or more after stage k, as j keeps the dearest, and the revenue then. *)
  Definition filled k j t : R :=
    if equals (capacity I j) 0 then 1 else Rmin 1 ((∑ s ∈ [k], sent s j t) / capacity I j).
  Definition value k := ∑ j ∈ [offline I], capacity I j * integral top_price (filled k j).
End Model.

(** [value] is the revenue under free disposal: the most that the offline LP pays for this z. *)
Definition value_is_revenue : Prop := forall I z, valid I -> feasible I z ->
  exists x, is_maximum (lp_feasible I z) (lp_value I) x (value I z (stages I)).

(** Matching as a case of this model (Appendix A): configuration j offers one unit to vertex j, if there is an edge. *)
Definition matching K n arrivals capacity count (weight : nat -> R) (edge : nat -> nat -> nat -> bool) :=
  {| stages := K; offline := n; arrivals := arrivals; configurations := fun _ _ => n;
     capacity := capacity; count := count; price := fun _ _ _ j => weight j;
     amount := fun k i c j => indicator ((c =? j)%nat && edge k i j) |}.

(** * Section 2.4. The polynomials. f_K is the indicator of 1, and F_K is 0. *)

Definition Gamma (K : nat) : R := 1 - (1 - 1 / K) ^ K.

Definition f (K k : nat) (x : R) : R :=
  let m := (K - k)%nat in if (k <? K)%nat then (1 - (1 - x) / m) ^ m else indicator (equals x 1).

Definition F (K k : nat) (x : R) : R :=
  let m := (K - k)%nat in m / (m + 1) * ((1 - (1 - x) / m) ^ S m - (1 - 1 / m) ^ S m).

Definition obeys_recursion K (g : nat -> R -> R) : Prop := forall x, 0 <= x <= 1 ->
  g K x = indicator (equals x 1) /\ forall k, k ∈ [K - 1] ->
  exists best, is_maximum (fun y => 0 <= y <= 1 - x) (fun y => (1 - y) * g (k + 1)%nat (x + y)) best (g k x).

(** ** Proposition 1. (i) The closed form solves the recursion, and nothing else does. *)
Definition proposition_1_i : Prop := forall K, (1 <= K)%nat -> obeys_recursion K (f K) /\
  forall g, obeys_recursion K g -> forall k x, k ∈ [K] -> 0 <= x <= 1 -> g k x = f K k x /\ 0 <= g k x <= 1.

(** (ii) f_k is continuous and increasing. F_k is its integral from 0, and is strictly convex. *)
Definition proposition_1_ii : Prop := forall K k, k ∈ [K - 1] ->
  continuity (f K k) /\ F K k 0 = 0 /\ (forall x, derivable_pt_lim (F K k) x (f K k x)) /\
  forall x y, 0 <= x -> x < y -> y <= 1 -> f K k x < f K k y /\
  forall a, 0 < a < 1 -> F K k (a * x + (1 - a) * y) < a * F K k x + (1 - a) * F K k y.

(** (iii) The f_k lie below e^(x−1), and f_1 tends to it. *)
Definition proposition_1_iii : Prop := forall x, 0 <= x <= 1 ->
  (forall K k, k ∈ [K] -> f K k x <= exp (x - 1)) /\ Un_cv (fun K => f K 1 x) (exp (x - 1)).

(** (iv) The minimum is at y = 1/K. *)
Definition proposition_1_iv : Prop := forall K, (1 <= K)%nat ->
  is_minimum (fun y => 0 <= y <= 1) (fun y => 1 - (1 - y) * f K 1 y) (1 / K) (Gamma K).

(** Used in the proof of Theorem 1. *)
Definition above_diagonal : Prop := forall K k x, k ∈ [K - 1] -> 0 <= x <= 1 -> x <= f K k x /\ f K k 1 = 1.

(** From the introduction: Γ(K) falls from 1 to the limit 1 − 1/e. *)
Definition ratio_limit : Prop := Gamma 1 = 1 /\ Un_cv Gamma (1 - 1 / exp 1) /\
  forall K, (1 <= K)%nat -> 1 - 1 / exp 1 < Gamma (K + 1) < Gamma K.

(** * Section 3. The program P^VWM_k, which starts from the degrees y, and Algorithm 1. *)

Section MatchingProgram.
  Variables (G : graph) (k : nat) (y : nat -> R).

  Definition can_start : Prop :=
    valid_graph G /\ k ∈ [batch_count G] /\ forall j, j ∈ [vertex_count G] -> 0 <= y j <= supply G j.

  (** The share of j that is matched after the stage. *)
  Definition matched x j := (y j + into G k x j) / supply G j.

  Definition vwm_feasible x : Prop :=
    serves_batch G k x /\ forall j, j ∈ [vertex_count G] -> into G k x j <= supply G j - y j.
  Definition vwm_value x :=
    ∑ j ∈ [vertex_count G], vertex_weight G j * (into G k x j - supply G j * F (batch_count G) k (matched x j)).
  Definition solves_vwm x : Prop := vwm_feasible x /\ forall x', vwm_feasible x' -> vwm_value x' <= vwm_value x.
End MatchingProgram.

Definition algorithm_1 G (x : nat -> edge_values) : Prop :=
  forall k, k ∈ [batch_count G] -> solves_vwm G k (degree G x (k - 1)) (x k).

(** Each stage has an optimal solution, wherever it starts, and so the algorithm has a run. *)
Definition algorithm_1_runs : Prop :=
  (forall G k y, can_start G k y -> exists x, solves_vwm G k y x) /\
  forall G, valid_graph G -> exists x, algorithm_1 G x.

(** ** Theorem 1. Algorithm 1 makes a matching, with at least Γ(K) of the weight of any other. *)
Definition theorem_1 : Prop := forall G x, valid_graph G -> algorithm_1 G x ->
  is_matching G x /\ forall x', is_matching G x' -> Gamma (batch_count G) * total_weight G x' <= total_weight G x.

(** ** Remarks 1 and 3: water-filling, with weights of 1. Each arrival uses only the neighbours that end her stage least
    filled, and is used up unless they are full. The rule mentions neither K nor f. In batches of one it is BALANCE. *)

Definition water_filled I (edge : nat -> nat -> nat -> bool) z : Prop := feasible I z /\ each_arrival I (fun k i =>
  forall j, j ∈ [offline I] -> edge k i j = true ->
  (forall c, c ∈ [offline I] -> 0 < z k i c -> edge k i c = true /\ filled I z k c 1 <= filled I z k j 1) /\
  (filled I z k j 1 < 1 -> ∑ c ∈ [offline I], z k i c = count I k i)).

Definition water_filling_guarantee : Prop := forall K n arrivals capacity count edge z z' x',
  let I := matching K n arrivals capacity count (fun _ => 1) edge in
  valid I -> water_filled I edge z -> lp_feasible I z' x' -> Gamma K * lp_value I x' <= value I z K.

Definition balance_guarantee : Prop := forall arrivals n capacity count edge z z' x',
  let I := matching arrivals n (fun _ => 1%nat) capacity count (fun _ => 1) edge in
  valid I -> water_filled I edge z -> lp_feasible I z' x' -> Gamma arrivals * lp_value I x' <= value I z arrivals.

(** ** Proposition 2, CORRECTED. Two vertices are in one part if a chain of [tied] vertices joins them, and an arrival
    is in the part of the vertices that she uses. Each part of the paper's decomposition lies within one of these.

    Saturation is false as printed: an arrival outside U^(0) may be unmatched, when all her neighbours are full or
    weigh nothing (`kstage errata`, "saturation"). It holds for an arrival with any other neighbour. *)
Definition proposition_2 : Prop := forall G k y x, can_start G k y -> (k < batch_count G)%nat -> solves_vwm G k y x ->
  let c j := vertex_weight G j * (1 - f (batch_count G) k (matched G k y x j)) in
  let full j := j ∈ [vertex_count G] /\ matched G k y x j = 1 in
  let uses i j := is_edge G k i j /\ 0 < x i j in
  let tied j j' := (full j /\ full j') \/ exists i, uses i j /\ uses i j' in
  (* Uniformity *)   (forall j j', clos_refl_trans nat tied j j' -> c j = c j') /\
  (* Monotonicity *) (forall i j j', uses i j -> is_edge G k i j' -> c j' <= c j) /\
  (* Saturation *)   (forall i j, is_edge G k i j -> ~ full j -> 0 < vertex_weight G j ->
                      out_of G k x i = demand G k i).

(** ** Lemma 1. *)
Definition lemma_1 : Prop := forall K k x (y : nat -> R), k ∈ [K - 1] -> 0 <= x <= 1 ->
  y 1%nat = 0 -> (forall s, s ∈ [k - 1] -> y s <= y (S s)) -> y k <= 1 - x ->
  (1 - x) * f K k (y k + x) - ∑ s ∈ [k - 1], (y (S s) - y s) * f K s (y (S s)) <= 1 - Gamma K.

(** * Section 4. The program P^MCA_k, and Algorithm 2. Before the stage j holds η_jτ at the price ŵ_τ, of which it
    keeps y_jτ. The paper takes ŵ_1 > 0. Here a price may be 0, so a statement that needs ŵ_τ > 0 says so. *)

Definition holdings := nat -> nat -> R.

Section StageProgram.
  Variable I : instance.
  Let T := length (levels I).

  (** ŵ_τ, and the sum of y_jτ over the τ with ŵ_τ ≥ t. *)
  Definition level tau := nth tau (0 :: levels I) 0.
  Definition held_from (y : holdings) j t := ∑ tau ∈ [T], y j tau * indicator (at_most t (level tau)).

  Variables (k : nat) (eta : holdings).

  (** η after the stage, and H_jτ(x, y). *)
  Definition next_state (x : impressions) (y : holdings) : holdings := fun j tau =>
    batch_sum I k (fun i c => x k i c j * indicator (equals (price I k i c j) (level tau))) + y j tau.
  Definition cumulative x y j tau := held_from (next_state x y) j (level tau) / capacity I j.

  (** x and z are indexed by stage, and only their stage k enters the program's value. *)
  Definition program_feasible (x : impressions) (y : holdings) (z : shares) : Prop :=
    feasible I z /\ forall j, j ∈ [offline I] ->
    batch_sum I k (fun i c => x k i c j) + ∑ tau ∈ [T], y j tau <= capacity I j /\
    (forall i c, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> 0 <= x k i c j <= amount I k i c j * z k i c) /\
    (forall tau, tau ∈ [T] -> 0 <= y j tau <= eta j tau).

  Definition program_value (x : impressions) (y : holdings) : R := ∑ j ∈ [offline I],
    (batch_sum I k (fun i c => price I k i c j * x k i c j) - ∑ tau ∈ [T], level tau * (eta j tau - y j tau) -
     ∑ tau ∈ [T], (level tau - level (tau - 1)) * (capacity I j * F (stages I) k (cumulative x y j tau))).

  Definition solves_program x y z : Prop := program_feasible x y z /\
    forall x' y' z', program_feasible x' y' z' -> program_value x' y' <= program_value x y.
End StageProgram.

Section Algorithm2.
  Variables (I : instance) (x : impressions) (y : nat -> holdings) (z : shares).

  (** η^(k), and what the vertices pay in the end. *)
  Definition state_after k : holdings := match k with O => fun _ _ => 0 | S _ => next_state I k x (y k) end.
  Definition payments := ∑ j ∈ [offline I], ∑ tau ∈ [length (levels I)], level I tau * state_after (stages I) j tau.

  (** The first n stages are those of Algorithm 2. *)
  Definition algorithm_2 n : Prop := forall k, k ∈ [n] -> solves_program I k (state_after (k - 1)) x (y k) z.
End Algorithm2.

(** Each stage has an optimal solution, whichever the earlier stages took, and so the algorithm has a run. *)
Definition algorithm_2_runs : Prop := forall I, well_formed I ->
  (forall x y z k, k ∈ [stages I] -> algorithm_2 I x y z (k - 1) ->
   exists x' y' z', solves_program I k (state_after I x y (k - 1)) x' y' z') /\
  exists x y z, algorithm_2 I x y z (stages I).

(** ** Theorem 2. Algorithm 2 is paid the revenue of its z, which is at least Γ(K) of any offline solution's. *)
Definition theorem_2 : Prop := forall I x y z, valid I -> algorithm_2 I x y z (stages I) ->
  payments I x y = value I z (stages I) /\
  forall z' x', lp_feasible I z' x' -> Gamma (stages I) * lp_value I x' <= payments I x y.

(** The setting of Lemmas 2 and 3 and Corollary 1: the algorithm has just solved a stage k before the last. *)
Definition early_stage I x y z k : Prop :=
  valid I /\ (forall j, j ∈ [offline I] -> 0 < capacity I j) /\ k ∈ [stages I - 1] /\ algorithm_2 I x y z k.

(** ** Lemma 2. *)
Definition lemma_2 : Prop := forall I x y z k, early_stage I x y z k ->
  exists (lambda theta : nat -> R) (mu psi : nat -> nat -> nat -> R) (phi : nat -> nat -> R),
  forall i c j, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> j ∈ [offline I] ->
  (0 <= lambda i /\ 0 <= theta j /\ 0 <= mu i c j /\ 0 <= psi i c j /\ 0 <= phi i c) /\
  (* Complementary slackness *)
  (lambda i * (∑ c' ∈ [configurations I k i], z k i c' - count I k i) = 0 /\
   mu i c j * (x k i c j - amount I k i c j * z k i c) = 0 /\
   theta j = 0 /\ psi i c j * x k i c j = 0 /\ phi i c * z k i c = 0) /\
  (* Stationarity 1 and 2 *)
  ∑ j' ∈ [offline I], amount I k i c j' * mu i c j' - lambda i + phi i c = 0 /\
  price I k i c j - ∑ tau ∈ [length (levels I)], indicator (at_most (level I tau) (price I k i c j)) *
    (level I tau - level I (tau - 1)) * f (stages I) k (cumulative I k x (y k) j tau) - mu i c j + psi i c j = 0.

(** ** Lemma 3. *)
Definition lemma_3 : Prop := forall I x y z k j tau, early_stage I x y z k ->
  j ∈ [offline I] -> tau ∈ [length (levels I)] -> 0 < level I tau ->
  0 < state_after I x y (k - 1) j tau - y k j tau -> cumulative I k x (y k) j tau = 1.

(** ** Corollary 1. The first part's sum is of η_jτ′, where the paper misprints η_jτ. *)
Definition corollary_1 : Prop := forall I x y z k j tau, early_stage I x y z k ->
  j ∈ [offline I] -> tau ∈ [length (levels I)] -> 0 < level I tau ->
  let eta := state_after I x y (k - 1) in
  let disposed := held_from I (fun j tau' => eta j tau' - y k j tau') j (level I tau) in
  held_from I eta j (level I tau) / capacity I j <= cumulative I k x (y k) j tau /\
  disposed = disposed * f (stages I) k (cumulative I k x (y k) j tau).

(** The last stage's dual, LP-D_K. *)
Record dual := {
  dual_lambda : nat -> R;  dual_theta : nat -> R;  dual_mu : nat -> nat -> nat -> R;  dual_pi : nat -> nat -> R }.

Section LastDual.
  Variables (I : instance) (eta : holdings) (d : dual).
  Let K := stages I.
  Let T := length (levels I).

  Definition dual_feasible : Prop :=
    (forall i, i ∈ [arrivals I K] -> 0 <= dual_lambda d i /\ forall c, c ∈ [configurations I K i] ->
     ∑ j ∈ [offline I], amount I K i c j * dual_mu d i c j <= dual_lambda d i /\
     forall j, j ∈ [offline I] -> 0 <= dual_mu d i c j /\ price I K i c j <= dual_mu d i c j + dual_theta d j) /\
    forall j, j ∈ [offline I] -> 0 <= dual_theta d j /\
    forall tau, tau ∈ [T] -> 0 <= dual_pi d j tau /\ level I tau <= dual_theta d j + dual_pi d j tau.

  Definition dual_value : R := ∑ i ∈ [arrivals I K], count I K i * dual_lambda d i + ∑ j ∈ [offline I],
    (capacity I j * dual_theta d j - ∑ tau ∈ [T], eta j tau * (level I tau - dual_pi d j tau)).
End LastDual.

(** The dual has an optimal solution, whose value is the last stage's. *)
Definition last_stage_duality : Prop := forall I x y z, valid I -> algorithm_2 I x y z (stages I) ->
  let K := stages I in let eta := state_after I x y (K - 1) in
  exists d, is_minimum (dual_feasible I) (dual_value I eta) d (program_value I K eta x (y K)).

(** ** Lemma 4. *)
Definition lemma_4 : Prop := forall I x y z d least j tau, algorithm_2 I x y z (stages I - 1) ->
  let eta := state_after I x y (stages I - 1) in
  is_minimum (dual_feasible I) (dual_value I eta) d least -> j ∈ [offline I] -> tau ∈ [length (levels I)] ->
  (level I tau <= dual_theta d j -> eta j tau * dual_pi d j tau = 0) /\
  (dual_theta d j < level I tau -> eta j tau * (level I tau - dual_pi d j tau) = eta j tau * dual_theta d j).

(** * Section 5. The upper bound. An online algorithm is handed finite tables: the capacities, K, and the batches so
    far, latest first. It answers with z_ic for the latest batch. *)

Definition tabulate {A} n (g : nat -> A) : list A := map g (seq 1 n).
Definition batch := list (R * list (list (R * R))).
Definition algorithm := list R -> nat -> list batch -> nat -> nat -> R.

Definition batch_of I k : batch := tabulate (arrivals I k) (fun i => (count I k i,
  tabulate (configurations I k i) (fun c => tabulate (offline I) (fun j => (price I k i c j, amount I k i c j))))).
Fixpoint history I k : list batch := match k with O => [] | S m => batch_of I k :: history I m end.
Definition play (A : algorithm) I : shares := fun k => A (tabulate (offline I) (capacity I)) (stages I) (history I k).
Definition earns A I : R := value I (play A I) (stages I).

(** The algorithm need only be feasible on unweighted matchings, and may use free disposal. *)
Definition unweighted K n arrivals := matching K n arrivals (fun _ => 1) (fun _ _ => 1) (fun _ => 1).
Definition feasible_algorithm K A : Prop :=
  forall n arrivals edge, let I := unweighted K n arrivals edge in feasible I (play A I).

Definition optimum I (best : R) : Prop :=
  exists zx, is_maximum (fun zx => lp_feasible I (fst zx) (snd zx)) (fun zx => lp_value I (snd zx)) zx best.
Definition has_perfect_matching K n (arrivals : nat -> nat) (edge : nat -> nat -> nat -> bool) : Prop :=
  exists mate, (forall k i, k ∈ [K] -> i ∈ [arrivals k] -> edge k i (mate k i) = true) /\
  Permutation (flat_map (fun k => tabulate (arrivals k) (mate k)) (seq 1 K)) (seq 1 n).

(** Some graph with K^(K−1) vertices a side, no empty batch and a perfect matching holds [earned] to Γ(K)·OPT. *)
Definition held_to_ratio K (earned : instance -> R) : Prop :=
  exists arrivals edge, let n := (K ^ (K - 1))%nat in let I := unweighted K n arrivals edge in
  (forall k, k ∈ [K] -> (1 <= arrivals k)%nat) /\ has_perfect_matching K n arrivals edge /\
  optimum I n /\ earned I <= Gamma K * n.

(** A randomized algorithm draws an algorithm A(ω). Its expectation is used only through these laws, which hold on
    every probability space. *)
Definition is_expectation {Omega} (integrable : (Omega -> R) -> Prop) (mean : (Omega -> R) -> R) : Prop :=
  (forall a, integrable (fun _ => a) /\ mean (fun _ => a) = a) /\
  forall X Y, integrable X -> integrable Y -> ((forall w, X w <= Y w) -> mean X <= mean Y) /\
  forall a, integrable (fun w => a * X w + Y w) /\ mean (fun w => a * X w + Y w) = a * mean X + mean Y.

Definition randomized_algorithm K {Omega} (integrable : (Omega -> R) -> Prop) (A : Omega -> algorithm) : Prop :=
  (forall w, feasible_algorithm K (A w)) /\ forall n arrivals edge, let I := unweighted K n arrivals edge in
  integrable (fun w => earns (A w) I) /\
  each_arrival I (fun k i => forall j, j ∈ [n] -> integrable (fun w => play (A w) I k i j)).

(** ** Theorem 3, for deterministic and for randomized algorithms. The graph does not depend on the draw. *)
Definition theorem_3 : Prop := forall K, (1 <= K)%nat ->
  (forall A, feasible_algorithm K A -> held_to_ratio K (earns A)) /\
  forall (Omega : Type) integrable mean (A : Omega -> algorithm),
  is_expectation integrable mean -> randomized_algorithm K integrable A ->
  held_to_ratio K (fun I => mean (fun w => earns (A w) I)).

(** The bound is met by an algorithm in this very sense, so Γ(K) is the best ratio. *)
Definition algorithm_exists : Prop := exists A, (forall K, (1 <= K)%nat -> feasible_algorithm K A) /\
  forall I, well_formed I ->
  feasible I (play A I) /\ forall z' x', lp_feasible I z' x' -> Gamma (stages I) * lp_value I x' <= earns A I.

(** The laws of an expectation can be met: drawing r with probability p_r is an example. *)
Definition mixtures_are_expectations : Prop := forall m (p : nat -> R),
  (forall r, r ∈ [m] -> 0 <= p r) -> ∑ r ∈ [m], p r = 1 ->
  is_expectation (fun _ => True) (fun X => ∑ r ∈ [m], p r * X r).

(** Section 5.1: the sizes N, |V_k| and |U_k|, and the factor-revealing LP. *)
Definition size_N (K : nat) : R := K ^ K.
Definition size_V (K k : nat) : R := K * (1 - 1 / K) ^ (k - 1) * size_N K.
Definition size_U (K k : nat) : R := if (k <? K)%nat then size_V K k / K else size_V K k.

Definition factor_revealing_lp : Prop := forall K, (1 <= K)%nat ->
  is_maximum (fun xi => ∑ k ∈ [K], xi k <= 1 /\ forall k, k ∈ [K] -> 0 <= xi k /\ size_V K k * xi k <= size_U K k)
             (fun xi => ∑ k ∈ [K], size_V K k * xi k) (fun _ => 1 / K) (Gamma K * K * size_N K).

(** * Appendix B.2. The Lagrangian of P^VWM_k. The paper leaves the ranges unsaid, and defines F_k only on [0, 1].
    Here the multipliers are non-negative and x is free, so F_k must be continued: above 1 it is the same polynomial,
    and below 0, where that need not be convex, it is its tangent at 0. *)

Definition F_continued K k x := F K k (Rmax 0 x) + f K k 0 * Rmin 0 x.

Section Lagrangian.
  Variables (G : graph) (k : nat) (y : nat -> R) (lambda theta : nat -> R) (gamma : edge_values).

  Definition are_multipliers : Prop := (forall i, i ∈ [batch_size G k] -> 0 <= lambda i) /\
    (forall j, j ∈ [vertex_count G] -> 0 <= theta j) /\ forall i j, is_edge G k i j -> 0 <= gamma i j.

  Definition lagrangian (x : edge_values) : R :=
    ∑ j ∈ [vertex_count G],
      vertex_weight G j * (into G k x j - supply G j * F_continued (batch_count G) k (matched G k y x j)) -
    ∑ i ∈ [batch_size G k], lambda i * (out_of G k x i - demand G k i) -
    ∑ j ∈ [vertex_count G], theta j * (into G k x j + y j - supply G j) +
    ∑ j ∈ [vertex_count G], into G k (fun i j => gamma i j * x i j) j.
End Lagrangian.

(** ** Proposition 3, for every stage, the last too. Let v be the optimal value. No multipliers bring L below v at x,
    and some keep it within v everywhere. So the max-min, the min-max and the minimum at x all equal v, and the
    solutions of the min-max are those that [solve_minmax] names. Each of them meets the KKT conditions. *)
Definition proposition_3 : Prop := forall G k y x, can_start G k y -> solves_vwm G k y x ->
  let K := batch_count G in let v := vwm_value G k y x in let L := lagrangian G k y in
  let solve_minmax lambda theta gamma :=
    are_multipliers G k lambda theta gamma /\ forall x', L lambda theta gamma x' <= v in
  (forall lambda theta gamma, are_multipliers G k lambda theta gamma -> v <= L lambda theta gamma x) /\
  (exists lambda theta gamma, solve_minmax lambda theta gamma) /\
  forall lambda theta gamma, solve_minmax lambda theta gamma ->
  (* Stationarity: ∂L/∂x_ij, written out. F_k′ is f_k, except that F_K′ is 0. *)
  (forall i j, is_edge G k i j ->
   vertex_weight G j * (1 - indicator (k <? K)%nat * f K k (matched G k y x j)) - lambda i - theta j + gamma i j = 0) /\
  (* Complementary slackness *)
  (forall i j, is_edge G k i j -> gamma i j = 0 \/ x i j = 0) /\
  (forall i, i ∈ [batch_size G k] -> lambda i = 0 \/ out_of G k x i = demand G k i) /\
  (forall j, j ∈ [vertex_count G] -> theta j = 0 \/ y j + into G k x j = supply G j).

(** * Beyond the paper: runs that need not be optimal, on which certificates rest.
    A run is its z, with a threshold θ_j for each offline vertex in the last stage. *)

Section Gaps.
  Variable I : instance.
  Let K := stages I.
  Variables (z : shares) (theta : nat -> R).

  (** What stage k maximises, as a function of z alone. *)
  Definition objective k :=
    ∑ j ∈ [offline I], capacity I j * integral I (top_price I) (fun t => filled I z k j t - F K k (filled I z k j t)).

  (** The dual assignment: γ for an offer to j at price p, α_i, and the last stage's Δβ_j. *)
  Definition gamma k j p :=
    if (k <? K)%nat then integral I p (fun t => 1 - f K k (filled I z k j t)) else Rmax 0 (p - theta j).
  Definition gain k i c := ∑ j ∈ [offline I], amount I k i c j * gamma k j (price I k i c j).
  Definition alpha k i := max_or_0 (configurations I k i) (gain k i).
  Definition last_beta j := integral I (theta j) (fun t => 1 - filled I z (K - 1) j t).

  Definition gap k : R := ∑ i ∈ [arrivals I k], count I k i * alpha k i +
    if (k <? K)%nat then - batch_sum I k (fun i c => z k i c * gain k i c)
    else ∑ j ∈ [offline I], capacity I j * last_beta j - (value I z K - value I z (K - 1)).

  Definition run : Prop := valid I /\ feasible I z /\ forall j, j ∈ [offline I] -> 0 <= theta j.
End Gaps.

(** Theorems 1 and 2 follow from this, since optimal stages have gaps of 0. *)
Definition guarantee : Prop := forall I z theta z' x', run I z theta -> lp_feasible I z' x' ->
  Gamma (stages I) * lp_value I x' <= value I z (stages I) + ∑ k ∈ [stages I], gap I z theta k.

Definition matching_guarantee : Prop := forall K n arrivals capacity count weight edge z theta z',
  let I := matching K n arrivals capacity count weight edge in
  let load (z : shares) j := ∑ k ∈ [K], ∑ i ∈ [arrivals k], indicator (edge k i j) * z k i j in
  run I z theta -> feasible I z' -> (forall j, j ∈ [n] -> load z' j <= capacity j) ->
  Gamma K * (∑ j ∈ [n], weight j * load z' j) <= ∑ j ∈ [n], weight j * load z j + ∑ k ∈ [K], gap I z theta k.

(** z' agrees with the run before stage k, and is any other feasible allocation in it. *)
Definition gap_bound : Prop := forall I z theta z' k, run I z theta -> feasible I z' -> k ∈ [stages I] ->
  each_arrival I (fun s i => (s < k)%nat -> forall c, c ∈ [configurations I s i] -> z' s i c = z s i c) ->
  objective I z' k <= objective I z k + gap I z theta k.

(** The run z, with stage k taken from z' instead. *)
Definition switch (z : shares) k (z' : shares) : shares := fun s => if (s =? k)%nat then z' s else z s.

(** η is the state after k stages of z. Impressions at the price 0 do not matter. *)
Definition is_state I z k (eta : holdings) : Prop :=
  forall j, j ∈ [offline I] -> forall tau, tau ∈ [length (levels I)] ->
  0 <= eta j tau /\ (0 < level I tau -> held_from I eta j (level I tau) = capacity I j * filled I z k j (level I tau)).

Definition states_exist : Prop := forall I z, valid I -> feasible I z ->
  is_state I z 0 (fun _ _ => 0) /\ forall k, k ∈ [stages I] -> exists eta, is_state I z k eta.

(** A z is within δ of optimal in P^MCA_k just when it is in [objective], so a gap bounds that program too.
    An optimum leaves the state that the next stage assumes. *)
Definition stage_program_reduces : Prop := forall I z k eta,
  valid I -> feasible I z -> k ∈ [stages I] -> is_state I z (k - 1) eta ->
  (forall delta,
   (exists x y, program_feasible I k eta x y z /\ forall x' y' z', program_feasible I k eta x' y' z' ->
                program_value I k eta x' y' <= program_value I k eta x y + delta) <->
   (forall z', feasible I z' -> objective I (switch z k z') k <= objective I z k + delta)) /\
  (forall x y, solves_program I k eta x y z -> is_state I z k (next_state I k x y)).

(** The hypotheses of [guarantee] and of [water_filling_guarantee] can be met, with equality. This is the graph of
    Section 5.1, with equal vertices merged. *)
Definition hard K :=
  matching K K (fun _ => 1%nat) (size_U K) (fun k _ => size_U K k) (fun _ => 1) (fun k _ j => k <=? j)%nat.

Definition tight_example : Prop := exists z theta z' x',
  run (hard 3) z theta /\ lp_feasible (hard 3) z' x' /\ (forall k, k ∈ [3] -> gap (hard 3) z theta k = 0) /\
  value (hard 3) z 3 = 57 /\ lp_value (hard 3) x' = 81 /\ Gamma 3 * 81 = 57.

Definition water_filling_example : Prop :=
  valid (hard 3) /\ exists z, water_filled (hard 3) (fun k _ j => k <=? j)%nat z /\ value (hard 3) z 3 = 57.

(** * Beyond the paper: any schedule of regularizers. Stage k is greedy, or has g_k in the place of f_k. *)

Section Schedule.
  Variables (greedy : nat -> bool) (g : nat -> R -> R).

  Definition is_schedule K : Prop := forall k, k ∈ [K] -> greedy k = false ->
    g k 1 = 1 /\ forall x y, 0 <= x -> x <= y -> y <= 1 -> g k x <= g k y.

  (** The loads y_s of one vertex at one price level, and what a unit more is worth there to stage s. *)
  Definition trajectory K (y c : nat -> R) : Prop := y O = 0 /\ y K <= 1 /\ forall s, s ∈ [K] ->
    y (s - 1)%nat <= y s /\ if greedy s then 0 <= c s <= 1 /\ (y s < 1 -> c s = 1) else c s = 1 - g s (y s).

  Definition trajectory_conditions K (lambda : nat -> R) ratio : Prop := forall y c, trajectory K y c ->
    let beta := y K - ∑ s ∈ [K], lambda s * c s * (y s - y (s - 1)%nat) in
    0 <= beta /\ forall k, k ∈ [K] -> ratio <= beta + lambda k * c k.

  (** [gain] and [gap] again. Each greedy stage has thresholds θ_kj of its own. *)
  Variables (I : instance) (z : shares) (theta : nat -> nat -> R).

  Definition schedule_gain k i c := ∑ j ∈ [offline I], amount I k i c j *
    if greedy k then Rmax 0 (price I k i c j - theta k j)
    else integral I (price I k i c j) (fun t => 1 - g k (filled I z k j t)).

  Definition schedule_gap k : R :=
    ∑ i ∈ [arrivals I k], count I k i * max_or_0 (configurations I k i) (schedule_gain k i) +
    if greedy k then ∑ j ∈ [offline I], capacity I j * integral I (theta k j) (fun t => 1 - filled I z (k - 1) j t) -
                     (value I z k - value I z (k - 1))
    else - batch_sum I k (fun i c => z k i c * schedule_gain k i c).

  Definition schedule_run : Prop := is_schedule (stages I) /\ forall k, run I z (theta k).
End Schedule.

(** A greedy stage's gap counts M times. With λ_k in the place of M, the statement would be false. *)
Definition trajectory_guarantee : Prop := forall greedy g lambda ratio M I z theta z' x', let K := stages I in
  schedule_run greedy g I z theta -> trajectory_conditions greedy g K lambda ratio -> 0 <= ratio -> 1 <= M ->
  (forall k, k ∈ [K] -> 0 <= lambda k /\ lambda k * (if greedy k then 1 else 1 - g k 0) <= M) ->
  lp_feasible I z' x' ->
  ratio * lp_value I x' <=
  value I z K + ∑ k ∈ [K], (if greedy k then M else lambda k) * schedule_gap greedy g I z theta k.

(** [gap_bound] for any schedule. G is the integral of g_k, or 0 in a greedy stage. *)
Definition schedule_gap_bound : Prop := forall greedy g G I z theta z' k,
  schedule_run greedy g I z theta -> feasible I z' -> k ∈ [stages I] ->
  (forall x y, 0 <= x <= 1 -> 0 <= y <= 1 -> if greedy k then G x = 0 else g k x * (y - x) <= G y - G x) ->
  let objective z := ∑ j ∈ [offline I],
    capacity I j * integral I (top_price I) (fun t => filled I z k j t - G (filled I z k j t)) in
  objective (switch z k z') <= objective z + schedule_gap greedy g I z theta k.

(** Each g_k is continuous, and G_k is its integral up to a constant: no other function has these tangents.
    In a greedy stage G_k is 0. *)
Definition has_integrals (greedy : nat -> bool) (g G : nat -> R -> R) K : Prop :=
  forall k x y, k ∈ [K] -> 0 <= x <= 1 -> 0 <= y <= 1 ->
  if greedy k then G k x = 0 else continuity_pt (g k) x /\ g k x * (y - x) <= G k y - G k x.

Definition schedule_objective (G : nat -> R -> R) I z k :=
  ∑ j ∈ [offline I], capacity I j * integral I (top_price I) (fun t => filled I z k j t - G k (filled I z k j t)).

Definition optimal_stages G I z : Prop := feasible I z /\ forall k z', k ∈ [stages I] -> feasible I z' ->
  schedule_objective G I (switch z k z') k <= schedule_objective G I z k.

Definition schedules_have_runs : Prop := forall greedy g G I,
  well_formed I -> is_schedule greedy g (stages I) -> has_integrals greedy g G (stages I) ->
  exists z, optimal_stages G I z.

Definition optimal_stages_have_no_gap : Prop := forall greedy g G I z,
  valid I -> is_schedule greedy g (stages I) -> has_integrals greedy g G (stages I) -> optimal_stages G I z ->
  exists theta, schedule_run greedy g I z theta /\ forall k, k ∈ [stages I] -> schedule_gap greedy g I z theta k = 0.

(** So a run with optimal stages earns the ratio of the trajectory conditions. *)
Definition schedule_guarantee : Prop := forall greedy g G lambda ratio I z z' x', let K := stages I in
  valid I -> is_schedule greedy g K -> has_integrals greedy g G K -> optimal_stages G I z ->
  trajectory_conditions greedy g K lambda ratio -> (forall k, k ∈ [K] -> 0 <= lambda k) ->
  lp_feasible I z' x' -> ratio * lp_value I x' <= value I z K.

(** The results above cover e^(c(x−1)), with any c > 0 in each stage. *)
Definition exponential_schedule : Prop := forall greedy (c : nat -> R) K, (forall k, k ∈ [K] -> 0 < c k) ->
  let g k x := exp (c k * (x - 1)) in
  is_schedule greedy g K /\ has_integrals greedy g (fun k x => if greedy k then 0 else (g k x - g k 0) / c k) K.

(** The ratio in Remark 2: e^(x−1) in every stage earns 1 − 1/e, whatever K is. *)
Definition exponential_guarantee : Prop := forall I z z' x',
  valid I -> optimal_stages (fun _ x => exp (x - 1) - exp (- 1)) I z -> lp_feasible I z' x' ->
  (1 - 1 / exp 1) * lp_value I x' <= value I z (stages I).

(** The paper's schedule meets the conditions with λ = M = 1 and the ratio Γ(K), and its gaps are those above. *)
Definition paper_schedule : Prop := forall K, (1 <= K)%nat -> let greedy k := negb (k <? K)%nat in
  is_schedule greedy (f K) K /\ trajectory_conditions greedy (f K) K (fun _ => 1) (Gamma K) /\
  (forall k, greedy k = false -> 0 <= f K k 0) /\
  forall I z theta k, stages I = K -> k ∈ [K] -> schedule_gap greedy (f K) I z (fun _ => theta) k = gap I z theta k.
