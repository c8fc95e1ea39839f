(** Every definition and every statement, to be read beside Feng and Niazadeh's paper.
    Theorems.v proves each statement under the same name; no other file needs reading.
    Numbers are rationals, == is their equality, and indices count from 1. *)

From Coq Require Export QArith Qminmax List.
Export ListNotations.
Open Scope Q_scope.

(** * Sums, maxima and powers. A ∑ reaches over a product, and stops at + or -.
    [Qred] only puts a fraction in lowest terms. *)

Coercion rational (n : nat) : Q := inject_Z (Z.of_nat n).
Fixpoint power (x : Q) (n : nat) : Q := match n with O => 1 | S m => x * power x m end.
Fixpoint sum (n : nat) (g : nat -> Q) : Q := match n with O => 0 | S m => Qred (sum m g + g n) end.
Fixpoint max_or_0 (n : nat) (g : nat -> Q) : Q := match n with O => 0 | S m => Qmax (max_or_0 m g) (g n) end.
Definition indicator (b : bool) : Q := if b then 1 else 0.

Notation "x ** n" := (power x n%nat) (at level 30).
Notation "i ∈ [ n ]" := (1 <= i <= n)%nat (at level 70).
Notation "∑ i ∈ [ n ] , x" := (sum n (fun i => x)) (at level 45, i name, right associativity).

(** * The polynomials. f_K is the indicator of 1, and F_K is 0. *)

Definition Gamma (K : nat) : Q := 1 - (1 - 1 / K) ** K.

Definition f (K k : nat) (x : Q) : Q :=
  let m := (K - k)%nat in if (k <? K)%nat then (1 - (1 - x) / m) ** m else indicator (Qeq_bool x 1).

Definition F (K k : nat) (x : Q) : Q :=
  let m := (K - k)%nat in m / (m + 1) * ((1 - (1 - x) / m) ** S m - (1 - 1 / m) ** S m).

Definition is_maximum {A} (domain : A -> Prop) (g : A -> Q) (point : A) (best : Q) : Prop :=
  domain point /\ g point == best /\ forall a, domain a -> g a <= best.

(** The proposition on the sequence of polynomial regularizers, parts (i) and (iv). *)
Definition recursion : Prop := forall K k x, k ∈ [K - 1] -> 0 <= x <= 1 ->
  is_maximum (fun y => 0 <= y <= 1 - x) (fun y => (1 - y) * f K (k + 1) (x + y)) ((1 - x) / (K - k)%nat) (f K k x).

Definition ratio_from_recursion : Prop := forall K, (1 <= K)%nat ->
  is_maximum (fun y => 0 <= y <= 1) (fun y => (1 - y) * f K 1 y) (1 / K) (1 - Gamma K).

(** F_k is convex, and is the integral of f_k from 0: no other function meets these bounds. *)
Definition antiderivative : Prop := forall K k x y, k ∈ [K - 1] -> 0 <= x <= 1 -> 0 <= y <= 1 ->
  F K k 0 == 0 /\ f K k x * (y - x) <= F K k y - F K k x <= f K k y * (y - x).

Definition polynomial_lemma : Prop := forall K k x (y : nat -> Q), k ∈ [K - 1] -> 0 <= x <= 1 ->
  y 1%nat == 0 -> (forall s, s ∈ [k - 1] -> y s <= y (S s)) -> y k <= 1 - x ->
  (1 - x) * f K k (y k + x) - ∑ s ∈ [k - 1], (y (S s) - y s) * f K s (y (S s)) <= 1 - Gamma K.

(** * The configuration model: stage k, its arrival i, her configuration c, offline vertex j.
    A configuration that offers j nothing has the amount 0 there. *)

Record instance := {
  stages : nat;  offline : nat;  arrivals : nat -> nat;  configurations : nat -> nat -> nat;
  capacity : nat -> Q;                        (* n_j *)
  count : nat -> nat -> Q;                    (* b_i, which is 1 in the paper *)
  price : nat -> nat -> nat -> nat -> Q;      (* w_icj *)
  amount : nat -> nat -> nat -> nat -> Q }.   (* ξ_icj *)

Definition shares := nat -> nat -> nat -> Q.               (* z_ic *)
Definition impressions := nat -> nat -> nat -> nat -> Q.   (* x_icj *)

Section Model.
  Variable I : instance.
  Let K := stages I.

  Definition each_arrival (P : nat -> nat -> Prop) := forall k, k ∈ [K] -> forall i, i ∈ [arrivals I k] -> P k i.
  Definition each_offer (P : nat -> nat -> nat -> nat -> Prop) :=
    each_arrival (fun k i => forall c, c ∈ [configurations I k i] -> forall j, j ∈ [offline I] -> P k i c j).
  Definition batch_sum k (g : nat -> nat -> Q) := ∑ i ∈ [arrivals I k], ∑ c ∈ [configurations I k i], g i c.

  Definition valid : Prop :=
    (1 <= K)%nat /\ (forall j, j ∈ [offline I] -> 0 <= capacity I j) /\
    each_offer (fun k i c j => 0 <= price I k i c j /\ 0 <= amount I k i c j).

  Definition feasible (z : shares) : Prop := each_arrival (fun k i =>
    (forall c, c ∈ [configurations I k i] -> 0 <= z k i c) /\ ∑ c ∈ [configurations I k i], z k i c <= count I k i).

  (** The paper's offline LP, PRIMAL-MCA. *)
  Definition lp_feasible (z : shares) (x : impressions) : Prop :=
    feasible z /\ each_offer (fun k i c j => 0 <= x k i c j <= amount I k i c j * z k i c) /\
    forall j, j ∈ [offline I] -> ∑ k ∈ [K], batch_sum k (fun i c => x k i c j) <= capacity I j.

  Definition lp_value (x : impressions) : Q :=
    ∑ j ∈ [offline I], ∑ k ∈ [K], batch_sum k (fun i c => price I k i c j * x k i c j).

  (** [levels] is the instance's prices in increasing order. [integral p g] is ∫_0^p g(t) dt, for a g that
      is constant on each interval (lo, hi] between them, and beyond the last. *)
  Fixpoint insert (p : Q) (l : list Q) : list Q :=
    match l with [] => [p] | q :: r => match p ?= q with Lt => p :: l | Eq => l | Gt => q :: insert p r end end.
  Definition gather n (g : nat -> list Q) := flat_map g (seq 1 n).
  Definition levels : list Q := fold_right insert []
    (gather K (fun k => gather (arrivals I k) (fun i => gather (configurations I k i) (fun c =>
     gather (offline I) (fun j => [price I k i c j]))))).
  Fixpoint area (lo : Q) (l : list Q) (p : Q) (g : Q -> Q) : Q :=
    match l with
    | [] => (p - Qmin lo p) * g (lo + 1)
    | hi :: r => Qred ((Qmin hi p - Qmin lo p) * g hi + area hi r p g)
    end.
  Definition integral := area 0 levels.
  Definition top_price : Q := fold_right Qmax 0 levels.

  (** A run is its z, with a threshold θ_j for each offline vertex in the last stage. *)
  Variables (z : shares) (theta : nat -> Q).

  Definition sent k j t :=
    batch_sum k (fun i c => amount I k i c j * z k i c * indicator (Qle_bool t (price I k i c j))).

  (** H_j(t) after stage k: the share of j that is held at price t or more, as j keeps the dearest. *)
  Definition filled k j t : Q :=
    if Qeq_bool (capacity I j) 0 then 1 else Qmin 1 ((∑ s ∈ [k], sent s j t) / capacity I j).

  (** The revenue after stage k, and what stage k maximises. *)
  Definition value k := ∑ j ∈ [offline I], capacity I j * integral top_price (filled k j).
  Definition objective k :=
    ∑ j ∈ [offline I], capacity I j * integral top_price (fun t => filled k j t - F K k (filled k j t)).

  (** The dual assignment: γ for an offer to j at price p, α_i, and the last stage's Δβ_j. *)
  Definition gamma k j p :=
    if (k <? K)%nat then integral p (fun t => 1 - f K k (filled k j t)) else Qmax 0 (p - theta j).
  Definition gain k i c := ∑ j ∈ [offline I], amount I k i c j * gamma k j (price I k i c j).
  Definition alpha k i := max_or_0 (configurations I k i) (gain k i).
  Definition last_beta j := integral (theta j) (fun t => 1 - filled (K - 1) j t).

  Definition gap k : Q := ∑ i ∈ [arrivals I k], count I k i * alpha k i +
    if (k <? K)%nat then - batch_sum k (fun i c => z k i c * gain k i c)
    else ∑ j ∈ [offline I], capacity I j * last_beta j - (value K - value (K - 1)).

  Definition run : Prop := valid /\ feasible z /\ forall j, j ∈ [offline I] -> 0 <= theta j.
End Model.

(** The main theorem, for any run, optimal or not, against any feasible offline solution. *)
Definition guarantee : Prop := forall I z theta z' x', run I z theta -> lp_feasible I z' x' ->
  Gamma (stages I) * lp_value I x' <= value I z (stages I) + ∑ k ∈ [stages I], gap I z theta k.

(** z' agrees with the run before stage k, and is any other feasible allocation in it. *)
Definition gap_bound : Prop := forall I z theta z' k, run I z theta -> feasible I z' -> k ∈ [stages I] ->
  each_arrival I (fun s i => (s < k)%nat -> forall c, c ∈ [configurations I s i] -> z' s i c == z s i c) ->
  objective I z' k <= objective I z k + gap I z theta k.

(** [value] is the revenue under free disposal: the most that the paper's LP pays for the run's z. *)
Definition value_is_revenue : Prop := forall I z, valid I -> feasible I z ->
  exists x, is_maximum (lp_feasible I z) (lp_value I) x (value I z (stages I)).

(** * Matching: configuration j offers one unit to vertex j at its weight, if there is an edge. *)

Definition matching K n arrivals capacity count (weight : nat -> Q) (edge : nat -> nat -> nat -> bool) :=
  {| stages := K; offline := n; arrivals := arrivals; configurations := fun _ _ => n;
     capacity := capacity; count := count; price := fun _ _ _ j => weight j;
     amount := fun k i c j => indicator ((c =? j)%nat && edge k i j) |}.

Definition matching_guarantee : Prop := forall K n arrivals capacity count weight edge z theta z',
  let I := matching K n arrivals capacity count weight edge in
  let load (z : shares) j := ∑ k ∈ [K], ∑ i ∈ [arrivals k], indicator (edge k i j) * z k i j in
  run I z theta -> feasible I z' -> (forall j, j ∈ [n] -> load z' j <= capacity j) ->
  Gamma K * (∑ j ∈ [n], weight j * load z' j) <= ∑ j ∈ [n], weight j * load z j + ∑ k ∈ [K], gap I z theta k.

(** * The upper bound: the sizes N, |V_k| and |U_k|, and the factor-revealing LP. *)

Definition size_N (K : nat) : Q := K ** K.
Definition size_V (K k : nat) : Q := K * (1 - 1 / K) ** (k - 1) * size_N K.
Definition size_U (K k : nat) : Q := if (k <? K)%nat then size_V K k / K else size_V K k.

Definition factor_revealing_lp : Prop := forall K, (1 <= K)%nat ->
  is_maximum (fun xi => ∑ k ∈ [K], xi k <= 1 /\ forall k, k ∈ [K] -> 0 <= xi k /\ size_V K k * xi k <= size_U K k)
             (fun xi => ∑ k ∈ [K], size_V K k * xi k) (fun _ => 1 / K) (Gamma K * K * size_N K).

(** The hypotheses of [guarantee] can be met, with equality: the hard instance, equal vertices merged. *)
Definition hard K :=
  matching K K (fun _ => 1%nat) (size_U K) (fun k _ => size_U K k) (fun _ => 1) (fun k _ j => k <=? j)%nat.

Definition tight_example : Prop := exists z theta z' x',
  run (hard 3) z theta /\ lp_feasible (hard 3) z' x' /\ (forall k, k ∈ [3] -> gap (hard 3) z theta k == 0) /\
  value (hard 3) z 3 == 57 /\ lp_value (hard 3) x' == 81 /\ Gamma 3 * 81 == 57.
