(** The gap of a stage with a regularizer. An exact f_k is K − k times as long as its argument, and an exponential is
    not a fraction at all, so each γ is put between two short bounds. Choices that are seen to gain the same cancel, so
    a gap of 0 is often found that way too. *)

From Verified Require Export Curves Thresholds.

(** Bounds on 1 − f at a vertex of capacity n that holds this mass. *)
Definition discount_bounds c precision (n mass : Q) : interval :=
  if Qle_bool n mass then (0, 0)%Q else let b := curve_bounds c precision (mass / n) in (sub 1 (snd b), sub 1 (fst b)).

Lemma discount_within c precision (n mass : Q) : sound c -> 0 <= mass <= n ->
  within (1 - curve_at c (fullness n mass)) (discount_bounds c precision n mass).
Proof.
  intros Sound B. unfold discount_bounds, fullness, within. destruct (le_spec n mass); cbn [fst snd]; reals.
  - replace (if equals n 0 then 1 else mass / n) with 1; [rewrite (proj1 (curve_rises c Sound)); lra |].
    destruct (equals_spec n 0); [easy |]. replace (Q2R mass) with (Q2R n) by lra. now field.
  - destruct (equals_spec n 0); [lra |].
    destruct (curve_encloses c precision (mass / n) Sound ltac:(reals; apply share_bounds; lra)) as [Low High].
    rewrite real_div in Low, High. lra.
Qed.

Fixpoint pairwise {A} (test : A -> A -> bool) l m :=
  match l, m with [], [] => true | a :: p, b :: q => test a b && pairwise test p q | _, _ => false end.

(** * One arrival's part of the gap, for any γ of which we have bounds *)

Section Arrival.
  Variables (bounds : id -> Q -> interval) (twins : id -> id -> bool).

  Local Open Scope Q_scope.

  Definition gain_bounds (c : configuration) : interval :=
    fold_left (fun '(low, high) '(v, o) =>
      let b := bounds v (offer_price o) in (add low (offer_amount o * fst b), add high (offer_amount o * snd b))) c (0,
        0).
  Definition alike : configuration -> configuration -> bool := pairwise (fun '(v, o) '(w, p) =>
    Qeq_bool (offer_price o) (offer_price p) && Qeq_bool (offer_amount o) (offer_amount p) && twins v w).

  Notation rated := (configuration * interval)%type.
  Definition nothing : rated := ([], (0, 0)).
  Definition better (c d : rated) := if Qle_bool (snd (snd d)) (snd (snd c)) then c else d.

  (** A bound on how much more the one gains than the other. *)
  Definition lead (c d : rated) :=
    let x := sub (snd (snd c)) (fst (snd d)) in if Qle_bool x 0 then x else if alike (fst c) (fst d) then 0 else x.

  (** With α at most the leader's gain + slack, b·α − Σ z·gain is a sum of terms that are mostly exactly 0. *)
  Definition regret (share : id -> Q) (a : arrival) :=
    let l : list (Q * rated) := mapped (fun c => (share (fst c), (snd c, gain_bounds (snd c)))) (choices a) in
    let leader := fold_left (fun best (c : Q * rated) => better best (snd c)) l nothing in
    let slack := Qmax (lead nothing leader) (largest (fun c => lead (snd c) leader) l) in
    add (sub (copies a) (tally fst l) * add (snd (snd leader)) slack)
        (tally (fun c => if Qeq_bool (fst c) 0 then 0 else fst c * add slack (lead leader (snd c))) l).

  Local Close Scope Q_scope.

  Variable rate : id -> R -> R.
  Hypothesis Twins : forall v w p, twins v w = true -> rate v p = rate w p.
  Let bounded (c : rated) := within (real_worth rate (fst c)) (snd c).

  Lemma gain_within c :
    (forall e, In e c -> 0 <= offer_amount (snd e) /\
                         within (rate (fst e) (offer_price (snd e))) (bounds (fst e) (offer_price (snd e)))) ->
    within (real_worth rate c) (gain_bounds c).
  Proof.
    unfold real_worth, gain_bounds, within. induction c as [| [v o] c IH] using rev_ind; [simpl; reals; lra |]. intro B.
    specialize (IH ltac:(auto with datatypes)). specialize (B (v, o) ltac:(auto with datatypes)).
    rewrite fold_left_app, add_up_app. destruct (fold_left _ c (0, 0)%Q).
    cbn [add_up fold_right fold_left fst snd] in *. reals. nra.
  Qed.

  Lemma alike_worth c d : alike c d = true -> real_worth rate c = real_worth rate d.
  Proof.
    unfold real_worth. revert d. induction c as [| [v o] c IH]; intros [| [w p] d]; try easy.
    cbn [alike pairwise add_up fold_right fst snd]. rewrite !andb_true_iff. intros [[[P%eq_true A%eq_true] T] Rest%IH].
    rewrite A, P, (Twins v w _ T). f_equal. exact Rest.
  Qed.

  Lemma lead_bounds c d : bounded c -> bounded d -> real_worth rate (fst c) - real_worth rate (fst d) <= lead c d.
  Proof.
    unfold bounded, within, lead. intros.
    destruct (Qle_bool _ _); [| destruct (alike _ _) eqn:E; [apply alike_worth in E |]];
      reals; lra.
  Qed.

  Lemma regret_bounds (share : id -> Q) a : (forall c, 0 <= share c) -> add_up (fun c => share (fst c)) (choices a) <=
    copies a ->
    (forall c, In c (choices a) -> within (real_worth rate (snd c)) (gain_bounds (snd c))) ->
    exists top, 0 <= top /\ (forall c, In c (choices a) -> real_worth rate (snd c) <= top) /\
      copies a * top - add_up (fun c => share (fst c) * real_worth rate (snd c)) (choices a) <= regret share a.
  Proof.
    intros P B W. unfold regret. rewrite mapped_eq. set (l := map _ (choices a)). set (leader := fold_left _ l _).
    set (slack := Qmax _ _).
    assert (Nothing : bounded nothing) by (unfold bounded, within; simpl; reals; lra).
    assert (Each : forall c, In c l -> bounded (snd c)) by (intros x (c & <- & C)%in_map_iff; now apply W).
    assert (Leader : bounded leader).
    { unfold leader. clearbody l. clear leader slack. induction l as [| x l IH] using rev_ind; [assumption |].
      rewrite fold_left_app. cbn [fold_left]. unfold better at 1. destruct (Qle_bool _ _); auto with datatypes. }
    exists (real_worth rate (fst leader) + slack). split; [| split].
    - generalize (lead_bounds _ _ Nothing Leader). change (real_worth rate (fst nothing)) with 0. unfold slack. reals.
      minmax; lra.
    - intros c C%(in_map (fun c => (share (fst c), (snd c, gain_bounds (snd c))))).
      generalize (lead_bounds _ _ (Each _ C) Leader).
      generalize (proj2 (largest_ge (fun c => lead (snd c) leader) l) _ C). unfold slack. cbn [fst snd]. reals.
      minmax; lra.
    - clearbody slack leader. reals. rewrite !tally_eq. unfold l. rewrite !add_up_map. cbn [fst snd].
      set (top := real_worth rate (fst leader) + slack).
      eapply Rle_trans; [| apply Rplus_le_compat_l, (add_up_le (fun c =>
        top * share (fst c) - share (fst c) * real_worth rate (snd c)))].
      + rewrite add_up_minus, add_up_scale. destruct Leader. unfold top. nra.
      + intros c C. destruct (eq_spec (share (fst c)) 0) as [-> | _]; reals; [lra |].
        generalize (lead_bounds _ (snd c, _) Leader (W c C)) (P (fst c)). unfold top. cbn [fst]. nra.
  Qed.
End Arrival.

(** * A stage *)

Local Open Scope Q_scope.

(** Two vertices that are filled alike at every price. *)
Definition twins (size : id -> Q) s v w :=
  (v =? w) || let n := size v in let m := size w in
  negb (Qeq_bool n 0) && negb (Qeq_bool m 0) &&
  pairwise (fun a b => Qeq_bool (fst a) (fst b) && Qeq_bool (snd a * m) (snd b * n)) (holds s v) (holds s w).

Definition offered (b : list (id * arrival)) :=
  let note t (e : id * offer) := if Tree.mem (fst e) t then t else Tree.add (fst e) tt t in
  domain (fold_left (fun t a => fold_left (fun t c => fold_left note (snd c) t) (choices (snd a)) t) b (Tree.empty _)).

Definition gamma_bounds size shape s b precision :=
  memo (fun v => area_bounds (discount_bounds shape precision (size v)) (holds s v)) (offered b).

Definition gap_above size share shape s b precision :=
  let bounds := gamma_bounds size shape s b precision in
  tally (fun a => regret bounds (twins size s) (share (fst a)) (snd a)) b.

(** This only rejects, before exact powers are tried, so nothing is proved about it. *)
Definition gap_below size (share : id -> id -> Q) shape s b precision :=
  let gain := gain_bounds (gamma_bounds size shape s b precision) in
  tally (fun '(i, a) => let z := share i in
    sub (copies a * largest (fun c => fst (gain (snd c))) (choices a))
        (tally (fun c => z (fst c) * snd (gain (snd c))) (choices a))) b.

(** A denominator at which rounding is far below the gap claimed. A poor choice costs only time. *)
Definition precision_for b claimed :=
  let x := dearest_demand (fun _ p => p) b / claimed in Z.to_pos (2 ^ 64 * Z.max (2 ^ 128) (round_down x)).

Definition check_gap size share k c s b claimed :=
  let above := gap_above size share c s b in let first := precision_for b claimed in
  let finest := match c with Exponential _ => Some (first ^ 8)%positive | _ => None end in
  let at_most derived := require Qle_bool derived claimed
    else Rejected "stage {}: claimed a gap of at most {}, derived {}" [] [k; claimed; derived] in
  if Qle_bool (above (Some first)) claimed then Ok tt else
  at_most (gap_below size share c s b (Some first)) ;;
  if Qle_bool (above finest) claimed then Ok tt else
  at_most (gap_below size share c s b finest) ;;
  PastLimit "gaps" "at the finest precision, a gap cannot be told from the one claimed".

Local Close Scope Q_scope.

Lemma twins_fullness size s v w t : twins size s v w = true ->
  fullness (size v) (mass_from (holds s v) t) = fullness (size w) (mass_from (holds s w) t).
Proof.
  unfold twins, fullness. destruct (String.eqb_spec v w) as [-> | _]; [easy |]. generalize (size v) (size w).
  intros n m. destruct (eq_spec n 0) as [| N], (eq_spec m 0) as [| M]; try easy. rewrite real_0 in N, M.
  destruct (equals_spec n 0), (equals_spec m 0); try easy. cbn [negb andb orb].
  generalize (holds s w). induction (holds s v) as [| [p x] h IH]; intros [| [q y] g]; try easy; [intro; cbn; lra |].
  cbn [pairwise fst snd]. rewrite !andb_true_iff, !mass_cons. intros [[P%eq_true X%eq_true] Rest%IH].
  rewrite !Q2R_mult in X.
  assert (S : x / n = y / m) by (transitivity (x * m / (n * m)); [| rewrite X]; now field).
  indicators; lra.
Qed.

Section Stage.
  Variables (M : market) (z : allocation) (greedy : nat -> bool) (g : nat -> R -> R) (theta : nat -> nat -> R) (k :
    nat) (shape : curve).
  Notation I := (instance_of M).
  Notation K := (stages I).
  Notation size := (lookup 0%Q (capacities M)).
  Notation s := (replayed M z k).
  Notation gain := (schedule_gain greedy g I (shares_of M z) theta k).
  Notation gap := (schedule_gap greedy g I (shares_of M z) theta k).
  Hypotheses (Proper : proper M) (Allowed : allowed M z)
             (Shares : forall a c, In a (concat (batches M)) -> 0 <= share_in z (fst a) c)
             (Rk : k ∈ [K]) (Has : has_curve greedy g k (Some shape)).
  Let V := proper_valid M Proper.
  Let rate v p := integral I p (fun t => 1 - curve_at shape (fullness (size v) (mass_from (holds s v) t))).

  Lemma gain_rate i c : i ∈ [arrivals I k] -> c ∈ [configurations I k i] ->
    gain i c = real_worth rate (snd (choice_at M k i c)).
  Proof.
    intros Ri Rc. unfold schedule_gain. rewrite (proj1 Has).
    apply (gain_worth M Proper (fun j p => integral I p (fun t => 1 - g k (filled I (shares_of M z) k j t)))); try easy.
    intros j p Rj. apply integral_eq; intro. now rewrite (proj2 (proj2 Has)), filled_fullness by (assumption || lia).
  Qed.

  Lemma rate_within precision v (p : Q) : is_level I p ->
    within (rate v p) (area_bounds (discount_bounds shape precision (size v)) (holds s v) p).
  Proof.
    intro P. destruct (holds_dearest M z Proper Shares k v ltac:(lia)) as (L & Rising & E).
    apply area_bounds_within; auto.
    intros t x X. rewrite <- X. apply discount_within; [apply Has |].
    rewrite X. split; [now apply (mass_nonnegative I) | rewrite E; apply Rmin_l].
  Qed.

  Lemma gap_is_below precision :
    gap <= gap_above size (share_in z) shape s (batch_at M k) precision.
  Proof.
    unfold schedule_gap, gap_above, gamma_bounds, batch_sum. rewrite (proj1 Has). change (?a + - ?b) with (a - b).
    set (bounds := memo _ _).
    rewrite <- sum_minus, tally_eq. apply (sum_under nobody); intros i Ri.
    pose proof (arrival_arrives M k i Rk Ri) as A.
    destruct (proj1 (proj2 (proj2 Allowed)) k Rk i Ri) as [P B].
    destruct (regret_bounds bounds (twins size s) rate) with (share := share_in z (fst (arrival_at M k i)))
      (a := snd (arrival_at M k i)) as (top & T & Top & Regret); auto.
    - intros v w p T. apply integral_eq; intro t. now rewrite (twins_fullness _ _ _ _ t T).
    - rewrite <- (sum_items _ no_choice). exact B.
    - intros c C. apply gain_within; intros e E. split; [now apply (signs M Proper _ c e A) |].
      unfold bounds. rewrite memo_eq. now apply rate_within, (offer_level M Proper _ c e A).
    - eapply Rle_trans; [| exact Regret]. apply Rplus_le_compat.
      + apply scale_le; [rewrite <- B; now apply sum_nonneg |]. apply max_or_0_le; [assumption |].
        intros c Rc. rewrite gain_rate by assumption. now apply Top, choice_in.
      + apply Ropp_le_contravar. rewrite <- (sum_items _ no_choice). apply sum_le; intros c Rc.
        rewrite gain_rate by assumption. apply Rle_refl.
  Qed.

  Lemma gap_ok n claimed : check_gap size (share_in z) n shape s (batch_at M k) claimed = Ok tt -> gap <= claimed.
  Proof.
    unfold check_gap. generalize (precision_for (batch_at M k) claimed). intro first.
    generalize (match shape with Exponential _ => Some (first ^ 8)%positive | _ => None end). intro finest.
    generalize (gap_is_below (Some first)) (gap_is_below finest).
    generalize (gap_above size (share_in z) shape s (batch_at M k)) (gap_below size (share_in z)
      shape s (batch_at M k)).
    intros above below A B. destruct (le_spec (above (Some first)) claimed); [lra |]. intros [_ Finest]%then_ok.
    destruct (le_spec (above finest) claimed); [lra | now apply then_ok in Finest as [_ [=]]].
  Qed.
End Stage.
